// A program on the generated TypeScript types. The test writes address.ts and examples.ts.
import createClient from "openapi-fetch";
import { address } from "./address.js";
import { two_pumps } from "./examples.js";
import type { paths } from "./maintopt.js";

const client = createClient<paths>({ baseUrl: address });
const header = { Prefer: "wait=60" };
const { data: job } = await client.POST("/v1/jobs", { body: two_pumps, params: { header } });
if (job?.result?.kind !== "replacement_policy") throw new Error(JSON.stringify(job));

const path = { id: job.id };
const page = await client.GET("/v1/jobs/{id}/policy", { params: { path } });
const csv = await client.GET("/v1/jobs/{id}/policy", {
  params: { path, query: { format: "csv" } },
  parseAs: "text",
});
const book = await client.GET("/v1/jobs/{id}/policy", {
  params: { path, query: { format: "xlsx" } },
  parseAs: "blob",
});
if ((await book.data?.slice(0, 2).text()) !== "PK") throw new Error("The workbook is no zip file.");
const asked = await client.POST("/v1/jobs/{id}/decisions", {
  params: { path },
  body: { readings: [{ pump: [4, 0] }] },
});
console.log(
  JSON.stringify({
    cost_rate: job.result.cost_rate,
    rows: typeof page.data === "object" && page.data.items.length,
    csv: csv.data,
    decisions: asked.data,
  }),
);
