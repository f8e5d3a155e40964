import type { Producer } from "../producer/producer.js";
import type { Settings } from "../shared/settings.js";

export async function withProducer<T>(settings: Settings, work: (producer: Producer) => Promise<T>): Promise<T> {
  const { Producer } = await import("../producer/producer.js");
  const producer = new Producer(settings);
  try {
    return await work(producer);
  } finally {
    producer.close();
  }
}
