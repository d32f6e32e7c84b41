// Requests to the worker. A failure is an Error whose message can be shown as it is.

import { apiUrl } from "./dom.js";

const HEADERS = { "X-Requested-With": "console" }; // so a 401 opens no login box of the browser's
const UNREACHABLE = "The worker is not answering. Check that it is running, then try again.";

// A page that was opened with the token in its address may not pass that address on.
const located = (url) => new URL(url, location.origin + location.pathname);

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
  throw Object.assign(new Error(message), { status });
}

export async function get(url, options) {
  const answered = await fetch(located(url), { headers: HEADERS, ...options })
    .then(async (response) => [response.status, await response.text()])
    .catch(() => [0, ""]);
  return answerOf(...answered);
}

export const post = (route, body) =>
  get(apiUrl(route), {
    method: "POST",
    headers: { ...HEADERS, "Content-Type": "application/json" },
    body: JSON.stringify(body),
  });

/** `fetch` cannot tell how much it has sent. */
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
