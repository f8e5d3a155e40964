import { posix } from "node:path";
import { attribute, Damage, visit } from "./xml.js";
import type { ZipMember } from "./zip.js";

export interface Relationship {
  id: string;
  /** The last word of its type, such as "worksheet", which the strict and the usual format share. */
  type: string;
  /** Undefined if the file lacks it. */
  part: ZipMember | undefined;
}

/** Parts' names do not differ by case or by escapes, and some writers leave in Windows' backslashes. */
function keyOf(name: string): string {
  const unescaped = name.replace(/(%[\da-f]{2})+/gi, (bytes) =>
    Buffer.from(bytes.replaceAll("%", ""), "hex").toString(),
  );
  return posix.normalize(`/${unescaped.replaceAll("\\", "/")}`).toLowerCase();
}

/** The parts of an Office file, which are found through relationships and may have any names (ECMA-376, part 2). */
export class Package {
  private readonly parts = new Map<string, ZipMember>();

  constructor(members: ZipMember[]) {
    for (const member of members) {
      const key = keyOf(member.name);
      if (this.parts.has(key) && member.size > 0) throw new Damage(`it has two parts called ${member.name}`);
      this.parts.set(key, member);
    }
  }

  part(name: string): ZipMember | undefined {
    return this.parts.get(keyOf(name));
  }

  /** Those of a part, or of the package itself. */
  relationshipsOf(source?: ZipMember): Relationship[] {
    const { dir, base } = posix.parse(source ? keyOf(source.name) : "/");
    const list = this.parts.get(posix.join(dir, "_rels", `${base}.rels`));
    const relationships: Relationship[] = [];
    if (!list) return relationships;
    visit(list, {
      open: (name, attributes) => {
        if (name !== "Relationship") return;
        const [id = "", type = "", target = ""] = ["Id", "Type", "Target"].map((key) => attribute(attributes, key));
        const part = this.part(/^[/\\]/.test(target) ? target : `${dir}/${target}`) ?? this.part(target);
        relationships.push({ id, type: posix.basename(type), part });
      },
    });
    return relationships;
  }
}
