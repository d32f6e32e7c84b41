// Requests to the worker. A failure is an Error whose message can be shown as it is.

import { apiUrl } from "./dom.js";

const HEADERS = { "X-Requested-With": "console" }; // so a 401 opens no login box of the browser's
const UNREACHABLE = "The worker is not answering. Check that it is running, then try again.";

/** The worker refused a request. A `status` of 0 means that it did not answer. */
export class RequestError extends Error {
  /**
   * @param {string} message
   * @param {number} status
   */
  constructor(message, status) {
    super(message);
    this.status = status;
  }
}

/** @param {unknown} error */
export const messageOf = (error) => (error instanceof Error ? error.message : String(error));

/**
 * The full address, without the token that the page's own may hold, since `fetch` refuses that.
 * @param {string} url
 */
const located = (url) => new URL(url, location.origin + location.pathname);

/**
 * @param {number} status
 * @param {string} text
 */
function answerOf(status, text) {
  let answer = null;
  try {
    answer = JSON.parse(text);
  } catch {
    // A proxy in between may answer with a page of its own.
  }
  if (answer && status < 300) return answer;
  const message =
    answer?.error ?? (status ? `The answer was HTTP ${status}. Try again.` : UNREACHABLE);
  throw new RequestError(message, status);
}

/**
 * @template Answer
 * @param {Api.Url<Answer>} url
 * @param {RequestInit} [options]
 * @returns {Promise<Answer>}
 */
export async function get(url, options) {
  const { status, text } = await fetch(located(url), { headers: HEADERS, ...options })
    .then(async (response) => ({ status: response.status, text: await response.text() }))
    .catch(() => ({ status: 0, text: "" }));
  return answerOf(status, text);
}

/**
 * @template {Api.PostRoute} Route
 * @param {Route} route
 * @param {Partial<Api.Body<Route>>} body The server checks that a form has given every field.
 */
export const post = (route, body) =>
  get(apiUrl(route), {
    method: "POST",
    headers: { ...HEADERS, "Content-Type": "application/json" },
    body: JSON.stringify(body),
  });

/**
 * Sends a file by XMLHttpRequest, since `fetch` cannot tell how much it has sent.
 * @param {File} file
 * @param {(bytesSent: number) => void} onProgress
 * @returns {Promise<Api.Answer<"upload">>}
 */
export async function upload(file, onProgress) {
  const request = new XMLHttpRequest();
  request.open("POST", located(apiUrl("upload", { name: file.name })));
  for (const header of Object.entries(HEADERS)) request.setRequestHeader(...header);
  request.upload.onprogress = ({ loaded }) => onProgress(loaded);
  await new Promise((ended) => {
    request.onloadend = ended;
    request.send(file);
  });
  return answerOf(request.status, request.responseText);
}
