// What the name of a file or a folder says about it. A dataset is one table that a tool has written as many files, its
// parts. A partition is a folder of a dataset that is called key=value.
import { formatOfName } from "../detect.js";

/** Hidden files, Excel's lock files, and what archivers and package managers leave behind. */
export const isHidden = (name: string): boolean => /^(\.|~\$|__MACOSX$|node_modules$)/.test(name);

/** What Spark, Hive, Dask and Databricks leave beside the parts that they have written. */
export const isMarker = (name: string): boolean =>
  /^_(SUCCESS|(common_)?metadata|(started|committed)_\w+|spark_metadata)$/.test(name);

const WORK_NAME =
  /^_(temporary|tmp|task_tmp|_magic|impala_insert_staging|symlink_format_manifest|checkpoints?|logs)([._-]|$)/;

/** Work in progress, which may repeat finished parts, and the tools' own records. But _tmp.csv may be a person's file. */
export const isBookkeeping = (name: string): boolean =>
  isMarker(name) || (WORK_NAME.test(name) && formatOfName(name) === undefined);

export const isPartition = (name: string): boolean => /^[\p{L}\p{N}_%][\p{L}\p{N}_%. -]*=[^=]*$/u.test(name);

/** Data that no reader takes, or whose name does not tell what is packed in it. */
export const isOtherData = (name: string): boolean =>
  /\.(gz|zstd?|xz|bz2|lz4|lzo|br|snappy|deflate|zip|7z|tar|tgz|feather|arrows?|ipc|orc|avro|pq|parq|xlsb?|ods)$/i.test(
    name,
  );

const UUID = String.raw`[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}`;

const PART_NAME = new RegExp(
  `^(${[
    // Spark and Hadoop
    String.raw`part-([mr]-)?\d{5,}([-_.].*)?`,
    // Hive
    String.raw`\d{6,}_\d{1,4}(_copy_\d+)?(\.(gz|zst|bz2|lz4|snappy|deflate))?`,
    // Trino and Athena, which name a part after its query
    String.raw`(\d+_\d+_(${UUID}_)?)?\d{8}_\d{6}_\d{5}_[a-z\d]{5}[-_].+`,
    // DuckDB with {uuid}, pandas and pyarrow. Any upload may be named by a random id alone, so that must be Parquet
    String.raw`data_${UUID}\..+|[\da-f]{32}-\d+\..+|([\da-f]{32}(_\d+)?|${UUID}(-\d+)?)(\.\w+)?\.parquet`,
    // Dask
    String.raw`part\.\d+\.parquet|\d+\.part(\.\w+)?`,
  ].join("|")})$`,
);

/** DuckDB's data_0, pyarrow's part-0, and Polars' 00000000 or 0.parquet. */
const COUNTED_NAME = /^(?:(?:data_|part-)(\d+)\.|(0[\da-f]{7}(?=\.)|\d+(?=\.parquet$)))/;

/** Not a checksum beside a part, nor a copy under way. */
const hasDataEnding = (name: string): boolean =>
  formatOfName(name) !== undefined || isOtherData(name) || /^[^.]*$|\.(c\d{3}|part|txt)$/.test(name);

/** Only a tool would call a file so. */
export const isPartName = (name: string): boolean => PART_NAME.test(name) && hasDataEnding(name);

/** The number in a name that a person might give too. People count from 1 and tools from 0, which tells them apart. */
export function countInName(name: string): number | undefined {
  const [, decimal, bare] = COUNTED_NAME.exec(name) ?? [];
  const digits: string | undefined = decimal ?? bare;
  return digits === undefined ? undefined : Number.parseInt(digits, 16);
}

/** plan2 before plan10, and the same under every locale, since a batch's order must not depend on the machine. */
export function inNaturalOrder(a: string, b: string): number {
  const key = (name: string): string => `${name.toLowerCase().replace(/\d+/g, (n) => n.padStart(24, "0"))}\0${name}`;
  return key(a) < key(b) ? -1 : 1;
}
