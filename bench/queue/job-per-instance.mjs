// The obvious design, as a peer: one BullMQ job for each instance, JSON in and out, slackq's own solver.
//   node job-per-instance.mjs work REDIS_URL CONCURRENCY
//   node job-per-instance.mjs submit REDIS_URL INPUT OUTPUT
// It gets every advantage that the design allows: bulk adds, no thread hand-over, and results copied as raw text.
import { createReadStream, createWriteStream } from "node:fs";
import { createInterface } from "node:readline";
import { finished } from "node:stream/promises";
import { Queue, Worker } from "bullmq";
import { Redis } from "ioredis";

const [role, url, ...rest] = process.argv.slice(2);
const connect = () => new Redis(url, { maxRetriesPerRequest: null });

if (role === "work") {
  const { solveAt } = await import("../../dist/solver/solve.js");
  const options = { connection: connect(), concurrency: Number(rest[0]) };
  await new Worker("peer", async (job) => solveAt(job.data, Number(job.id.slice(1))), options).waitUntilReady();
  console.log("ready");
} else {
  const [connection, events] = [connect(), connect()];
  const queue = new Queue("peer", { connection, streams: { events: { maxLen: 1e7 } } });
  await connection.del(queue.keys.events);
  let total = Infinity;

  const send = async () => {
    let count = 0;
    const jobs = [];
    for await (const line of createInterface({ input: createReadStream(rest[0]) })) {
      jobs.push({ name: "solve", data: JSON.parse(line), opts: { jobId: `i${count++}`, removeOnComplete: true } });
      if (jobs.length === 1000) await queue.addBulk(jobs.splice(0));
    }
    total = count;
    await queue.addBulk(jobs);
  };

  const receive = async () => {
    const output = createWriteStream(rest[1]);
    const early = new Map();
    for (let next = 0, from = "0"; next < total;) {
      const found = await events.xread("COUNT", 5000, "BLOCK", 20, "STREAMS", queue.keys.events, from);
      for (const [id, fields] of found?.[0][1] ?? []) {
        from = id;
        if (fields[1] === "completed") early.set(Number(fields[3].slice(1)), fields[5]);
      }
      let text = "";
      for (; early.has(next); early.delete(next++)) text += `${early.get(next)}\n`;
      output.write(text);
    }
    await finished(output.end());
  };

  await Promise.all([send(), receive()]);
  process.exit();
}
