// Buckets as people set them up, with the very policy and lifecycle rules of the manual.
import { execFile } from "node:child_process";
import { randomUUID } from "node:crypto";
import { promisify } from "node:util";
import {
  CreateBucketCommand,
  ListObjectVersionsCommand,
  PutBucketLifecycleConfigurationCommand,
  PutBucketPolicyCommand,
  PutBucketVersioningCommand,
  PutObjectLockConfigurationCommand,
} from "@aws-sdk/client-s3";
import { afterEach, expect, test, vi } from "vitest";
import { blocksOf } from "../install/markdown.js";
import { failure, MB, namesIn, noise, textOf, useStorage, written } from "../shared/storage-cases.js";
import { wholeParts } from "../support/destination.js";
import { eventually, slackq, useFile, useRedis, useWorker } from "../support/fixtures.js";
import { instances, jsonLines, solved } from "../support/instances.js";
import { contentsBelow, objectsBelow, putObject, s3, uploadsBelow, useBucket } from "../support/s3.js";
import { expectSameLines } from "../support/storage.js";

const batch = instances(30, 3);
const fromManual = (file: string) => blocksOf("docs/storage.md").find(({ note }) => note === `file=${file}`)!.code;

afterEach(() => void vi.unstubAllEnvs());

async function useVersionedBucket(ObjectLockEnabledForBucket?: true) {
  const Bucket = randomUUID();
  await s3.send(new CreateBucketCommand({ Bucket, ObjectLockEnabledForBucket }));
  await s3.send(new PutBucketVersioningCommand({ Bucket, VersioningConfiguration: { Status: "Enabled" } }));
  async function versionsBelow(Prefix: string) {
    const { Versions = [], DeleteMarkers = [] } = await s3.send(new ListObjectVersionsCommand({ Bucket, Prefix }));
    return [...Versions.map(({ Key }) => Key), ...DeleteMarkers.map(({ Key }) => `deleted ${Key}`)];
  }
  return { Bucket, root: `s3://${Bucket}`, versionsBelow };
}

/** Gives the user "limited" a policy for this bucket, through Ceph's IAM. */
async function grant(Bucket: string, policy: string) {
  const fields = {
    Action: "PutUserPolicy",
    UserName: "limited",
    PolicyName: "slackq",
    PolicyDocument: policy.replaceAll("BUCKET", Bucket),
  };
  const form = Object.entries(fields).map(([name, value]) => `${name}=${encodeURIComponent(value)}`);
  const signing = ["--aws-sigv4", "aws:amz:us-east-1:iam", "--user", "dummy:dummydummy"];
  const request = ["--data", form.join("&"), `${process.env.SLACKQ_TEST_S3}/`];
  await promisify(execFile)("curl", ["--noproxy", "*", "-sSf", ...signing, ...request]);
  // In Ceph an object is its writer's, so the test's own user needs leave to read it.
  const Principal = { AWS: "arn:aws:iam:::user/test" };
  const Statement = [{ Effect: "Allow", Principal, Action: "s3:GetObject", Resource: `arn:aws:s3:::${Bucket}/*` }];
  await s3.send(new PutBucketPolicyCommand({ Bucket, Policy: JSON.stringify({ Version: "2012-10-17", Statement }) }));
}

test("the manual's policy serves from the first use to the delete, which frees every version", async () => {
  const [redis, { Bucket, root, versionsBelow }] = await Promise.all([useRedis(), useVersionedBucket()]);
  await grant(Bucket, fromManual("policy.json"));
  await putObject(`${root}/in/a.jsonl`, jsonLines(batch));
  const env = {
    AWS_ACCESS_KEY_ID: "limited",
    REDIS_URL: redis.url,
    SLACKQ_STORAGE: `${root}/slackq`,
    SLACKQ_ALLOW_LOCATION: `${root}/in,${root}/out`,
  };
  const run = async (...args: string[]) => {
    const { stdout, ...ending } = await slackq(args, "", env);
    expect(ending).toEqual({ status: 0, stderr: "" });
    return stdout;
  };
  await useWorker(redis, [], env);
  await run("submit", `${root}/in/`, "--to", `${root}/out/`, "--id", "in-place", "--wait");
  await run("submit", `${root}/in/*.jsonl`, "--to", `${root}/out/`, "--id", "again", "--overwrite", "--wait");
  expectSameLines(wholeParts(await contentsBelow(`${root}/out`)).joined(), jsonLines(solved(batch)));
  expectSameLines(await run("submit", useFile(batch), "--id", "copied", "--wait"), jsonLines(solved(batch)));

  expect(await versionsBelow("slackq/")).not.toEqual([]);
  for (const id of ["in-place", "again", "copied"]) {
    expect(await slackq(["delete", id], "", env)).toMatchObject({
      status: 0,
      stderr: `slackq: Deleted batch "${id}"\n`,
    });
  }
  expect([await versionsBelow("slackq/"), await uploadsBelow(root)]).toEqual([[], []]);
});

test("with rights to some prefixes, what is missing is told from what is forbidden", async () => {
  const { Bucket, root } = await useVersionedBucket();
  const policy = JSON.parse(fromManual("policy.json"));
  policy.Statement.push({ Effect: "Deny", Action: "s3:GetObject", Resource: "arn:aws:s3:::BUCKET/in/secret" });
  await grant(Bucket, JSON.stringify(policy));
  for (const key of ["in/secret", "other/file"]) await putObject(`${root}/${key}`, "x");
  vi.stubEnv("AWS_ACCESS_KEY_ID", "limited");
  const storage = useStorage(root);
  for (const key of ["out", "out/day", "in/sec"]) expect(await storage.stat(`${root}/${key}`)).toBeUndefined();
  await expect(textOf(storage, `${root}/in/gone`)).rejects.toMatchObject(failure("input_changed", "no longer exists"));
  const denied = failure("storage_refused", "denies access");
  for (const key of ["in/secret", "other/file", "other"]) {
    await expect(storage.stat(`${root}/${key}`)).rejects.toMatchObject(denied);
    await expect(textOf(storage, `${root}/${key}`)).rejects.toMatchObject(denied);
  }
  await expect(written(storage.create(`${root}/in/new`), "x")).rejects.toMatchObject(denied);
});

test("old versions and delete markers go with their folder, and a user's part keeps its history", async () => {
  const { root, versionsBelow } = await useVersionedBucket();
  const storage = useStorage(root);
  for (const key of ["batch/a", "batch/a", "batch/b", "out/part-0"]) await putObject(`${root}/${key}`, "x");
  for (const key of ["batch/b", "out/part-0"]) await storage.remove(`${root}/${key}`);
  await storage.removeFolder(`${root}/batch`);
  expect(await versionsBelow("")).toEqual(["out/part-0", "deleted out/part-0"]);
});

test("without the rights to versions files are only hidden, and the manual's lifecycle rules free them", async () => {
  const { Bucket, root, versionsBelow } = await useVersionedBucket();
  await grant(Bucket, fromManual("policy.json").replace(', "s3:ListBucketVersions"', ""));
  const kept = ["in/a", "in/a", "out/part-0", "out/part-0", "slackq/live/a"];
  for (const key of [...kept, "slackq/gone/a"]) await putObject(`${root}/${key}`, "x");
  vi.stubEnv("AWS_ACCESS_KEY_ID", "limited");
  const storage = useStorage(root);
  await storage.removeFolder(`${root}/slackq/gone`);
  for (const key of ["slackq/live/b", "out/part-1"]) await written(storage.stage(`${root}/${key}`), "x");
  expect(await versionsBelow("slackq/gone")).toEqual(["slackq/gone/a", "deleted slackq/gone/a"]);
  expect(await uploadsBelow(root)).toHaveLength(2);

  const LifecycleConfiguration = JSON.parse(fromManual("lifecycle.json"));
  await s3.send(new PutBucketLifecycleConfigurationCommand({ Bucket, LifecycleConfiguration }));
  await eventually(async () => [await versionsBelow(""), await uploadsBelow(root)]).toEqual([kept, []]);
});

test("under Object Lock, files are written, and their folder is hidden", async () => {
  const { Bucket, root, versionsBelow } = await useVersionedBucket(true);
  const Rule = { DefaultRetention: { Mode: "COMPLIANCE", Days: 1 } } as const;
  const ObjectLockConfiguration = { ObjectLockEnabled: "Enabled", Rule } as const;
  await s3.send(new PutObjectLockConfigurationCommand({ Bucket, ObjectLockConfiguration }));
  const storage = useStorage(root);
  await written(storage.create(`${root}/batch/small`), "x");
  await written(storage.create(`${root}/batch/large`), noise(9 * MB));
  await storage.removeFolder(`${root}/batch`);
  expect(await objectsBelow(root)).toEqual([]);
  expect(await versionsBelow("")).toContain("batch/small");
});

test("empty objects that mark folders are not taken for files", async () => {
  const root = useBucket();
  const storage = useStorage(root);
  for (const key of ["in", "in/a.csv", "in/b_$folder$", "in/empty.csv"]) await putObject(`${root}/${key}`, "");
  await putObject(`${root}/in/a.csv/part-0`, "x");
  expect([await storage.stat(`${root}/in`), await storage.stat(`${root}/in/a.csv`)]).toEqual(["folder", "folder"]);
  expect(await namesIn(storage, `${root}/in`)).toEqual(["a.csv", "empty.csv"]);
});

test("input is read whole beside odd keys, and results go to a prefix that has a marker", async () => {
  const [redis, root] = [await useRedis(), useBucket()];
  for (const key of ["in", "out"]) await putObject(`${root}/${key}`, "");
  await putObject(`${root}/in//notes.md`, "Not input");
  await putObject(`${root}/in//a.jsonl`, jsonLines(batch.slice(0, 10)));
  await putObject(`${root}/in/b.jsonl`, jsonLines(batch.slice(10)));
  const env = { SLACKQ_STORAGE: root, REDIS_URL: redis.url };
  await useWorker(redis, [], env);
  expect(await slackq(["submit", `${root}/in`, "--to", `${root}/out`, "--wait"], "", env)).toMatchObject({ status: 0 });
  expectSameLines(wholeParts(await contentsBelow(`${root}/out`)).joined(), jsonLines(solved(batch)));
});
