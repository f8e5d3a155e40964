/** The library's options that say where the queue is. Clients and workers must agree on them. */
export interface RedisOptions {
  /** Default: `REDIS_URL`, or `redis://127.0.0.1:6379`. */
  redisUrl?: string;
  /** A PEM file with the authority that signed Redis's certificate. */
  redisCa?: string;
  /** The start of every Redis key. Default `slackq`. */
  prefix?: string;
  /** How long Redis may stay silent before it counts as down. Default 5. */
  redisTimeoutSeconds?: number;
  /** Use a Redis that may evict keys, and so lose work. */
  allowEviction?: boolean;
  /** A folder that all machines share, or `s3://bucket/prefix`, to hold input and results in place of Redis. */
  storage?: string;
  /** Further folders and S3 prefixes that batches may read from and write to. */
  allowLocation?: string[];
  /** How long S3 may stay silent at each of three tries of a request. Default 20. */
  storageTimeoutSeconds?: number;
}
