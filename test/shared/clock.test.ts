import { expect, onTestFinished, test, vi } from "vitest";
import { RedisClock } from "../../src/shared/redis/server-info.js";

test("Redis's time is read again after this machine has slept", async () => {
  vi.useFakeTimers({ toFake: ["Date", "performance"] });
  onTestFinished(() => void vi.useRealTimers());
  const clock = new RedisClock();
  expect(await clock.now(1, async () => 5000)).toBe(5000);
  expect(await clock.now(1, async () => 6000)).toBe(5000);
  vi.setSystemTime(Date.now() + 3_600_000);
  expect(await clock.now(1, async () => 3_605_000)).toBe(3_605_000);
});
