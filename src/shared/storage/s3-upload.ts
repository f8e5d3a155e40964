// A staging is a multipart upload: S3 shows nothing of it until it is completed, and cannot complete one that was aborted.
import {
  AbortMultipartUploadCommand,
  CompleteMultipartUploadCommand,
  CreateMultipartUploadCommand,
  ListMultipartUploadsCommand,
  ListPartsCommand,
  type MultipartUpload,
  PutObjectCommand,
  UploadPartCommand,
} from "@aws-sdk/client-s3";
import { full, ifNotOffered, isNamed, statusOf, unreachable } from "./errors.js";
import type { Staged, Upload } from "./backend.js";
import { bucketAndKeyOf } from "./location.js";
import { isDirectoryBucket, type S3Link } from "./s3-client.js";

/** S3 wants at least 5 MiB in each part but the last, and at most 10,000 parts. */
const PART_BYTES = 8 << 20;
const MOST_PARTS = 10_000;

/** For `catch`. Ceph says NoSuchKey where Amazon says NoSuchUpload. */
function ifDiscarded(error: unknown): undefined {
  if (isNamed(error, "NoSuchUpload", "NoSuchKey")) return undefined;
  throw error;
}

/** Gathers writes into parts of one size. The last part, which is empty only if all is, stays for `rest`. */
function partCutter(send: (part: Buffer) => Promise<void>): { write: Upload<never>["write"]; rest: () => Buffer } {
  let part = Buffer.alloc(0);
  let used = 0;
  return {
    async write(bytes) {
      for (let at = 0; at < bytes.length;) {
        if (used === PART_BYTES) {
          await send(part);
          used = 0;
        }
        const piece = bytes.subarray(at, at + PART_BYTES - used);
        if (used + piece.length > part.length) {
          const larger = Buffer.allocUnsafe(Math.min(PART_BYTES, Math.max(used + piece.length, 2 * used)));
          part.copy(larger, 0, 0, used);
          part = larger;
        }
        part.set(piece, used);
        used += piece.length;
        at += piece.length;
      }
    },
    rest: () => part.subarray(0, used),
  };
}

async function begin({ client, options }: S3Link, location: string): Promise<Staged> {
  const { UploadId } = await client.send(new CreateMultipartUploadCommand(bucketAndKeyOf(location)), options);
  return { location, size: 0, id: UploadId!, tags: [] };
}

/** As in a folder, writing to a discarded staging is no error: publishing it gives false. */
async function addPart({ client, options }: S3Link, staged: Staged, Body: Buffer): Promise<void> {
  const { location, id: UploadId, tags } = staged;
  staged.size += Body.length;
  if (!tags) return;
  if (tags.length === MOST_PARTS) throw full(location, `an object can have only ${MOST_PARTS} parts of 8 MiB`);
  const part = { ...bucketAndKeyOf(location), UploadId, PartNumber: tags.length + 1, Body };
  const sent = await client.send(new UploadPartCommand(part), options).catch(ifDiscarded);
  if (sent) tags.push(sent.ETag!);
  else delete staged.tags;
}

export async function completeUpload({ client, options }: S3Link, { location, id, tags }: Staged): Promise<boolean> {
  if (!tags) return false;
  const Parts = tags.map((ETag, index) => ({ ETag, PartNumber: index + 1 }));
  const upload = { ...bucketAndKeyOf(location), UploadId: id };
  try {
    const completing = new CompleteMultipartUploadCommand({ ...upload, MultipartUpload: { Parts } });
    return (await client.send(completing, options).catch(ifDiscarded)) !== undefined;
  } catch (error) {
    if (statusOf(error) !== 500) throw error;
    // Ceph 16 answers 500 for an upload that was aborted, as for one that it is busy completing.
    if (await client.send(new ListPartsCommand({ ...upload, MaxParts: 1 }), options).catch(ifDiscarded)) throw error;
    return false;
  }
}

export async function abortUpload({ client, options }: S3Link, location: string, UploadId: string): Promise<void> {
  const upload = { ...bucketAndKeyOf(location), UploadId };
  await client.send(new AbortMultipartUploadCommand(upload), options).catch(ifDiscarded);
}

/** The unfinished uploads whose keys start with the prefix, among others. */
async function* uploadsAround(link: S3Link, Bucket: string, prefix: string): AsyncIterable<MultipartUpload> {
  const { client, options } = link;
  const Prefix = isDirectoryBucket(Bucket) ? prefix.slice(0, prefix.lastIndexOf("/") + 1) : prefix;
  let found = 0;
  for (let after = {}; ;) {
    const page = await client.send(new ListMultipartUploadsCommand({ Bucket, Prefix, ...after }), options);
    found += page.Uploads?.length ?? 0;
    yield* page.Uploads ?? [];
    if (!page.IsTruncated) break;
    after = { KeyMarker: page.NextKeyMarker, UploadIdMarker: page.NextUploadIdMarker };
  }
  if (found > 0 || !prefix.endsWith("/")) return;
  // MinIO takes a prefix for a whole key. Asked for no prefix, it gives all of the bucket's uploads on one page.
  const all = await client.send(new ListMultipartUploadsCommand({ Bucket }), options).catch(ifNotOffered);
  yield* all?.Uploads ?? [];
}

/** Aborts the unfinished uploads whose keys start with the prefix, and go on in a way that `chosen` accepts. */
export async function abortUploads(
  link: S3Link,
  { Bucket, Prefix }: { Bucket: string; Prefix: string },
  chosen: (rest: string) => boolean,
): Promise<void> {
  for await (const { Key = "", UploadId } of uploadsAround(link, Bucket, Prefix)) {
    if (Key.startsWith(Prefix) && chosen(Key.slice(Prefix.length)))
      await abortUpload(link, `s3://${Bucket}/${Key}`, UploadId!);
  }
}

/** S3's silence is a common reason to give up, so this does not wait through every retry again. */
function abandon(link: S3Link, { location, id }: Staged): Promise<void> {
  return abortUpload({ ...link, options: { abortSignal: AbortSignal.timeout(link.timeoutMs) } }, location, id);
}

export async function stageObject(link: S3Link, location: string): Promise<Upload<Staged>> {
  const { Bucket, Key } = bucketAndKeyOf(location);
  await abortUploads(link, { Bucket, Prefix: Key }, (rest) => rest === "");
  const staged = await begin(link, location);
  const parts = partCutter((part) => addPart(link, staged, part));
  return {
    write: parts.write,
    finish: () => addPart(link, staged, parts.rest()).then(() => staged),
    abandon: () => abandon(link, staged),
  };
}

export function createObject(link: S3Link, location: string): Upload<number> {
  let staged: Staged | undefined;
  const parts = partCutter(async (part) => addPart(link, (staged ??= await begin(link, location)), part));
  return {
    write: parts.write,
    async finish() {
      const Body = parts.rest();
      if (!staged) {
        await link.client.send(new PutObjectCommand({ ...bucketAndKeyOf(location), Body }), link.options);
        return Body.length;
      }
      await addPart(link, staged, Body);
      if (await completeUpload(link, staged)) return staged.size;
      throw unreachable(
        location,
        "its upload was discarded before it ended",
        "Try again, unless its batch was deleted",
      );
    },
    abandon: async () => staged && abandon(link, staged),
  };
}
