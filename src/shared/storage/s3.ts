import { setMaxListeners } from "node:events";
import {
  DeleteObjectCommand,
  DeleteObjectsCommand,
  HeadObjectCommand,
  ListObjectsV2Command,
  type ListObjectsV2CommandOutput,
  ListObjectVersionsCommand,
  type ObjectIdentifier,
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
import { openRegionalClient, type S3Link } from "./s3-client.js";
import { isListed, readObject, versionOf } from "./s3-reading.js";
import { explainS3Error, ifNotOffered, statusOf } from "./errors.js";
import { abortUpload, abortUploads, completeUpload, createObject, stageObject } from "./s3-upload.js";

const DELETES_AT_ONCE = 16;

function below(location: string): { Bucket: string; Prefix: string } {
  const { Bucket, Key } = bucketAndKeyOf(`${location}/`);
  return { Bucket, Prefix: Key };
}

/** Its locations have passed the guard already. */
export class S3Backend implements Backend {
  readonly #closing = new AbortController();
  readonly #link: S3Link;

  static async open(timeoutSeconds: number, requesterPays: boolean): Promise<S3Backend> {
    const timeoutMs = Math.round(timeoutSeconds * 1000);
    return new S3Backend(await openRegionalClient(timeoutMs, requesterPays), timeoutMs);
  }

  private constructor(client: S3Link["client"], timeoutMs: number) {
    setMaxListeners(0, this.#closing.signal);
    this.#link = { client, options: { abortSignal: this.#closing.signal }, timeoutMs };
  }

  async stat(location: string): Promise<StoredFile | "folder" | undefined> {
    const { client, options } = this.#link;
    const object = bucketAndKeyOf(location);
    let file: StoredFile | undefined;
    let denial: unknown;
    try {
      const head = object.Key === "" ? undefined : await client.send(new HeadObjectCommand(object), options);
      file = head && { size: head.ContentLength!, version: versionOf(head.ETag) };
    } catch (error) {
      // An answer to HEAD has no body. The listing below tells a missing bucket or bad credentials by name.
      if (![400, 403, 404].includes(statusOf(error) ?? 0)) throw error;
      if (statusOf(error) !== 404) denial = error;
    }
    // An empty object may only mark the folder of its name.
    if (file?.size) return file;
    if (file) return (await this.#holdsKeys(location).catch(ifNotOffered)) ? "folder" : file;
    if ((await this.#holdsKeys(location)) || object.Key === "") return "folder";
    // Rights to out/* do not cover the key "out", so a denial alone does not say that anything is there.
    if (denial && (await isListed(this.#link, location))) throw denial;
    return undefined;
  }

  /** Tools mark the folder "in" by an empty object: "in/", "in" or "in_$folder$". None of those is listed as a file. */
  async *list(location: string): AsyncIterable<Child> {
    const { length } = below(location).Prefix;
    const folders = new Set<string>();
    const empty: Child[] = [];
    for await (const { CommonPrefixes = [], Contents = [] } of this.#pages(location, { Delimiter: "/" })) {
      for (const { Prefix = "" } of CommonPrefixes) folders.add(Prefix.slice(length, -1));
      for (const { Key = "", Size = 0, ETag } of Contents) {
        if (Key.length === length) continue;
        const child = { name: Key.slice(length), file: { size: Size, version: versionOf(ETag) } };
        if (Size > 0) yield child;
        else empty.push(child);
      }
    }
    for (const name of folders) yield { name };
    yield* empty.filter(({ name }) => !folders.has(name) && !name.endsWith("_$folder$"));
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
    // Uploads go first, so that none can become an object behind the listing.
    await abortUploads(this.#link, below(location), () => true);
    // Where versions are locked, or are not ours to remove, the objects are only hidden, for a lifecycle rule to free.
    await this.#removeVersions(location).catch(ifNotOffered);
    for await (const { Contents = [] } of this.#pages(location, {})) {
      await this.#removeAll(
        location,
        Contents.map(({ Key }) => ({ Key })),
      );
    }
  }

  explain(error: unknown, location: string): Error {
    return explainS3Error(error, location, this.#link.timeoutMs / 1000);
  }

  close(): void {
    this.#closing.abort();
    this.#link.client.destroy();
  }

  async #holdsKeys(location: string): Promise<boolean> {
    for await (const page of this.#pages(location, { MaxKeys: 1 })) if (page.Contents?.length) return true;
    return false;
  }

  /** In a versioned bucket, only a delete that names the version frees its space. */
  async #removeVersions(location: string): Promise<void> {
    const { client, options } = this.#link;
    for (let after = {}; ;) {
      const page = await client.send(new ListObjectVersionsCommand({ ...below(location), ...after }), options);
      const versions = [...(page.Versions ?? []), ...(page.DeleteMarkers ?? [])];
      await this.#removeAll(
        location,
        versions.map(({ Key, VersionId }) => ({ Key, VersionId })),
      );
      if (!page.IsTruncated || page.NextKeyMarker === undefined) return;
      after = { KeyMarker: page.NextKeyMarker, VersionIdMarker: page.NextVersionIdMarker };
    }
  }

  /** Up to 1,000 objects, as on one page of a listing. */
  async #removeAll(location: string, Objects: ObjectIdentifier[]): Promise<void> {
    if (Objects.length === 0) return;
    const { client, options } = this.#link;
    const { Bucket } = bucketAndKeyOf(location);
    const removal = new DeleteObjectsCommand({ Bucket, Delete: { Objects, Quiet: true } });
    const answer = await client.send(removal, options).catch(ifNotOffered);
    if (!answer) {
      // Ceph 16 takes several keys at once only from those who may delete in the whole bucket.
      for (let at = 0; at < Objects.length; at += DELETES_AT_ONCE) {
        const some = Objects.slice(at, at + DELETES_AT_ONCE);
        await Promise.all(some.map((object) => client.send(new DeleteObjectCommand({ Bucket, ...object }), options)));
      }
      return;
    }
    // The request succeeds even if some of its keys fail.
    const name = answer.Errors?.find(({ Code }) => Code !== "NoSuchKey" && Code !== "NoSuchVersion")?.Code;
    if (name === undefined) return;
    // MinIO calls the delete of a locked version an invalid request.
    const isDenial = name === "AccessDenied" || name === "InvalidRequest";
    throw Object.assign(new Error(), { name, $metadata: { httpStatusCode: isDenial ? 403 : 500 } });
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
