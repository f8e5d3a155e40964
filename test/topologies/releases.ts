// Other servers than the usual Redis, unpacked from Debian's packages into .cache at first use. That needs no root.
import { execFileSync } from "node:child_process";
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  renameSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { packageFile } from "../../src/shared/package-file.js";

const LIBRARIES = ["libjemalloc2", "liblzf1", "libatomic1"];

const RELEASES = {
  valkey: { name: "valkey", suites: ["bookworm", "bookworm-backports"], packages: LIBRARIES },
  "redis-6": {
    name: "redis",
    suites: ["bullseye"],
    packages: [...LIBRARIES, "libssl1.1", "liblua5.1-0", "lua-cjson", "lua-bitop"],
  },
};

/** A release moves from the first to the second when its support ends. */
const ARCHIVES = ["http://deb.debian.org/debian", "http://archive.debian.org/debian"];

function download(folder: string, suites: string[], packages: string[]) {
  const apt = (...args: string[]) => {
    const options = {
      "Etc::sourcelist": `${folder}/list`,
      "Etc::sourceparts": "-",
      // As if nothing were installed, or apt would look for the versions that are.
      "State::status": "/dev/null",
      "State::lists": `${folder}/lists`,
      Cache: folder,
    };
    const flags = Object.entries(options).flatMap(([name, value]) => ["-o", `Dir::${name}=${value}`]);
    execFileSync("apt-get", [...flags, ...args], { cwd: folder, stdio: "pipe" });
  };
  mkdirSync(join(folder, "lists/partial"), { recursive: true });
  for (const archive of ARCHIVES) {
    const key = "[signed-by=/usr/share/keyrings/debian-archive-keyring.gpg]";
    writeFileSync(join(folder, "list"), suites.map((suite) => `deb ${key} ${archive} ${suite} main\n`).join(""));
    try {
      apt("update");
      return apt("download", ...packages);
    } catch (error) {
      if (archive === ARCHIVES.at(-1)) throw error;
    }
  }
}

/** The path of one of the release's programs. */
export function unpackedRelease(release: keyof typeof RELEASES, wanted: "server" | "cli" = "server"): string {
  const { name, suites, packages } = RELEASES[release];
  const home = packageFile(`.cache/${release}`);
  if (existsSync(home)) return join(home, wanted);
  mkdirSync(packageFile(".cache"), { recursive: true });
  const scratch = mkdtempSync(`${home}-`);
  try {
    const tree = join(scratch, "tree");
    download(scratch, suites, [`${name}-tools`, ...packages]);
    for (const file of readdirSync(scratch))
      if (file.endsWith(".deb")) execFileSync("dpkg", ["-x", join(scratch, file), tree]);
    // One program is both, and goes by its name.
    symlinkSync(`${name}-check-rdb`, join(tree, `usr/bin/${name}-server`));
    const libraries = '"$(echo "$(dirname "$0")"/usr/lib/*-linux-gnu*)"';
    for (const program of ["server", "cli"]) {
      const launcher = `#!/bin/sh\nLD_LIBRARY_PATH=${libraries} exec "$(dirname "$0")/usr/bin/${name}-${program}" "$@"\n`;
      writeFileSync(join(tree, program), launcher, { mode: 0o755 });
    }
    // Another test file may have been quicker.
    if (!existsSync(home)) renameSync(tree, home);
    return join(home, wanted);
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}
