import { parse } from "yaml";
import { run } from "./program.js";

export interface Service {
  image?: string;
  build?: object;
  entrypoint?: string[];
  command: string[];
  environment: Record<string, string>;
  ports?: string[];
  volumes?: string[];
  healthcheck: { test: string[] };
  stop_grace_period: string;
}

/** The Redis password has the characters that mean something to a URL, a shell or YAML. */
export const SECRETS = {
  REDIS_PASSWORD: `-p@ss:/w?o#r&d+ "$1'\\`,
  SLACKQ_API_KEY: "k3y$",
  GRAFANA_PASSWORD: "gr4fana",
};

/** Reads .env.example, whose secrets are empty, and never a developer's own .env. */
export function composeConfig(variables: Record<string, string>) {
  return run(["docker-compose", "--env-file", ".env.example", "config"], {
    env: { PATH: process.env.PATH, ...variables },
  });
}

/** The services as a container would get them. */
export async function composeServices(variables: Record<string, string> = SECRETS): Promise<Record<string, Service>> {
  const { status, stdout, stderr } = await composeConfig(variables);
  if (status !== 0 || stderr !== "") throw new Error(`docker-compose objects: ${stderr}`);
  return parse(stdout, (_, value) => (typeof value === "string" ? value.split("$$").join("$") : value)).services;
}
