import { RedisContainer } from "@testcontainers/redis";

/** Left to itself, testcontainers publishes a port on every interface, and Docker opens the firewall for it. */
export class LoopbackRedis extends RedisContainer {
  /**
   * @param {string} image
   * @param {number} port 0 for any free one.
   */
  constructor(image, port = 0) {
    super(image);
    this.hostConfig.PortBindings = { "6379/tcp": [{ HostIp: "127.0.0.1", HostPort: `${port}` }] };
  }
}
