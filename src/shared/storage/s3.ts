import { setMaxListeners } from "node:events";
import {
  DeleteObjectCommand,
  DeleteObjectsCommand,
  HeadObjectCommand,
  ListObjectsV2Command,
  type ListObjectsV2CommandOutput,
} from "@aws-sdk/client-s3";
import {
  type Backend,
  type Child,
  type FileReadOptions,
  isOutputName,
  type Staged,
  type StoredFile,
  type Upload,
} from "./backend.js";
import { bucketAndKeyOf } from "./location.js";
import { openS3Client, readObject, type S3Link, versionOf } from "./s3-client.js";
import { explainS3Error, statusOf } from "./errors.js";
import { abortUpload, abortUploads, completeUpload, createObject, stageObject } from "./s3-upload.js";

function below(location: string): { Bucket: string; Prefix: string } {
  const { Bucket, Key } = bucketAndKeyOf(location);
  return { Bucket, Prefix: Key === "" ? "" : `${Key}/` };
}

/** Its locations have passed the guard already. */
export class S3Backend implements Backend {
  readonly #closing = new AbortController();
  readonly #link: S3Link;

  static async open(timeoutSeconds: number): Promise<S3Backend> {
    const timeoutMs = Math.round(timeoutSeconds * 1000);
    return new S3Backend(await openS3Client(timeoutMs), timeoutMs);
  }

  private constructor(client: S3Link["client"], timeoutMs: number) {
    setMaxListeners(0, this.#closing.signal);
    this.#link = { client, options: { abortSignal: this.#closing.signal }, timeoutMs };
  }

  async stat(location: string): Promise<StoredFile | "folder" | undefined> {
    const { client, options } = this.#link;
    const object = bucketAndKeyOf(location);
    let denial: unknown;
    try {
      const head = object.Key === "" ? undefined : await client.send(new HeadObjectCommand(object), options);
      if (head) return { size: head.ContentLength!, version: versionOf(head.ETag) };
    } catch (error) {
      // An answer to HEAD has no body. The listing below tells a missing bucket or bad credentials by name.
      if (![400, 403, 404].includes(statusOf(error) ?? 0)) throw error;
      if (statusOf(error) !== 404) denial = error;
    }
    for await (const page of this.#pages(location, { MaxKeys: 1 })) {
      if (object.Key === "" || page.Contents?.length) return "folder";
    }
    if (denial) throw denial;
    return undefined;
  }

  async *list(location: string): AsyncIterable<Child> {
    const { length } = below(location).Prefix;
    for await (const { CommonPrefixes = [], Contents = [] } of this.#pages(location, { Delimiter: "/" })) {
      for (const { Prefix = "" } of CommonPrefixes) yield { name: Prefix.slice(length, -1) };
      for (const { Key = "", Size = 0, ETag } of Contents) {
        // Consoles mark a folder by an empty object with the prefix as its key.
        if (Key.length > length) yield { name: Key.slice(length), file: { size: Size, version: versionOf(ETag) } };
      }
    }
  }

  read(location: string, options: FileReadOptions): AsyncIterable<Buffer> {
    return readObject(this.#link, location, options);
  }

  create(location: string): Promise<Upload<number>> {
    return Promise.resolve(createObject(this.#link, location));
  }

  stage(location: string): Promise<Upload<Staged>> {
    return stageObject(this.#link, location);
  }

  publish(staged: Staged): Promise<boolean> {
    return completeUpload(this.#link, staged);
  }

  discard({ location, id }: Staged): Promise<void> {
    return abortUpload(this.#link, location, id);
  }

  discardStaged(folder: string): Promise<void> {
    return abortUploads(this.#link, below(folder), isOutputName);
  }

  async remove(location: string): Promise<void> {
    await this.#link.client.send(new DeleteObjectCommand(bucketAndKeyOf(location)), this.#link.options);
  }

  async removeFolder(location: string): Promise<void> {
    const { client, options } = this.#link;
    const { Bucket } = bucketAndKeyOf(location);
    // Uploads go first, so that none can become an object behind the listing.
    await abortUploads(this.#link, below(location), () => true);
    for await (const { Contents = [] } of this.#pages(location, {})) {
      if (Contents.length === 0) continue;
      const Delete = { Objects: Contents.map(({ Key }) => ({ Key })), Quiet: true };
      const { Errors = [] } = await client.send(new DeleteObjectsCommand({ Bucket, Delete }), options);
      // The request succeeds even if some of its keys fail.
      const name = Errors.find(({ Code }) => Code !== "NoSuchKey")?.Code;
      if (name === undefined) continue;
      throw Object.assign(new Error(), { name, $metadata: { httpStatusCode: name === "AccessDenied" ? 403 : 500 } });
    }
  }

  explain(error: unknown, location: string): Error {
    return explainS3Error(error, location, this.#link.timeoutMs / 1000);
  }

  close(): void {
    this.#closing.abort();
    this.#link.client.destroy();
  }

  async *#pages(
    location: string,
    how: { Delimiter?: string; MaxKeys?: number },
  ): AsyncIterable<ListObjectsV2CommandOutput> {
    const { client, options } = this.#link;
    let ContinuationToken: string | undefined;
    do {
      const page = await client.send(
        new ListObjectsV2Command({ ...below(location), ...how, ContinuationToken }),
        options,
      );
      yield page;
      ContinuationToken = page.IsTruncated ? page.NextContinuationToken : undefined;
    } while (ContinuationToken !== undefined);
  }
}
