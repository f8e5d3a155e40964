import type { AddressInfo } from "node:net";

export function httpUrlOf({ address, port }: AddressInfo): string {
  return `http://${address.includes(":") ? `[${address}]` : address}:${port}`;
}
