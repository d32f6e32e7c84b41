// Writes generated/openapi.d.ts from the server's own description of its API.

import { execFileSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import openapiTS, { astToString } from "openapi-typescript";

const DESCRIBE = `
import json
from access_rater.console.api.openapi import description
print(json.dumps(description()))
`;

const root = new URL("../../", import.meta.url);
const folder = new URL("generated/", import.meta.url);

const description = JSON.parse(execFileSync(".venv/bin/python", ["-c", DESCRIBE], { cwd: root }));

// A field with a default is typed as always there. That is true of answers, but not of requests.
for (const { post } of Object.values(description.paths)) {
  const name = post?.requestBody.content["application/json"]?.schema.$ref?.split("/").at(-1);
  const fields = name ? description.components.schemas[name].properties : {};
  for (const field of Object.values(fields)) delete field.default;
}

const types = await openapiTS(description, {
  emptyObjectsUnknown: true,
  rootTypes: true,
  rootTypesNoSchemaPrefix: true,
});
mkdirSync(folder, { recursive: true });
writeFileSync(new URL("openapi.d.ts", folder), astToString(types));
