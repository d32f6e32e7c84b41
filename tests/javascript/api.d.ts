// The API's types, by route. The console's JSDoc reads them as `Api.Overview`, `Api.Answer<"month">`.

import type * as Described from "./generated/openapi.js";

export * from "./generated/openapi.js";
export as namespace Api;

type Json<Shape> = { content: { "application/json": Shape } };

/** Each route's one operation, by the route's name without `/api/`. */
type Operations = {
  [Path in keyof Described.paths as Path extends `/api/${infer Name}` ? Name : never]: NonNullable<
    Described.paths[Path]["get" | "post"]
  >;
};
type RoutesLike<Shape> = { [R in Route]: Operations[R] extends Shape ? R : never }[Route];

export type Route = keyof Operations;
export type PostRoute = RoutesLike<{ requestBody: Json<unknown> }>;
export type PagedRoute = Extract<
  { [R in Route]: Answer<R> extends { more: boolean } ? R : never }[Route],
  Route
>;
export type EntryRoute = RoutesLike<{ responses: { 200: Json<Described.Entered> } }>;
export type JobRoute = RoutesLike<{ responses: { 202: unknown } }>;
export type DryRunRoute = {
  [R in JobRoute]: "confirm" extends keyof Body<R> ? R : never;
}[JobRoute];

/** A parameter that is null is left out of the address, so one that is optional may be null. */
export type Query<R extends Route> = Omissible<NonNullable<Operations[R]["parameters"]["query"]>>;
type Omissible<Fields> = {
  [Name in keyof Fields]: undefined extends Fields[Name] ? Fields[Name] | null : Fields[Name];
};

export type Body<R extends Route> = BodyOf<Operations[R]>;
type BodyOf<Operation> = Operation extends { requestBody: Json<infer Shape> } ? Shape : never;

export type EventType = Described.ItemsAsked["type"];

/** The description leaves a job's `asked` and `result` open, so they are filled in here. */
export type Answer<R extends Route> = R extends "job"
  ? Job
  : R extends "jobs"
    ? { rows: JobHead[]; more: boolean }
    : R extends JobRoute
      ? JobHead<R>
      : Operations[R] extends { responses: { 200: Json<infer Shape> } }
        ? Shape
        : never;

/** An address, which carries the type of its answer. */
export type Url<Gives> = string & { gives?: Gives };

export type Result<R extends JobRoute> = NonNullable<
  Operations[R]["responses"][202]["content"]["application/json"]["result"]
>;

/** A job as it is listed, with no result. */
export type JobHead<R extends JobRoute = JobRoute> = Omit<Described.Job, "asked" | "result"> & {
  asked: Body<R>;
};
export type DoneJob<R extends JobRoute = JobRoute> = JobHead<R> & {
  state: "done";
  ended_at: string;
  result: Result<R>;
};
export type Job<R extends JobRoute = JobRoute> =
  DoneJob<R> | (JobHead<R> & { state: Exclude<Described.Job["state"], "done"> });
