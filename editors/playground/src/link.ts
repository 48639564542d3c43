// A link's fragment is `#files=`, then a serialized project in gzip and base64url. The checksum of
// gzip tells a damaged link from another text.

import {
  deserialize,
  MOST_CHARACTERS,
  type Project,
  Refusal,
  serialize,
  TOO_LARGE,
} from "./project";

export const PREFIX = "#files=";

/** Chromium opens no longer address. */
const LONGEST = 2_000_000;

export async function fragmentOf(project: Project): Promise<string> {
  const stream = new Blob([serialize(project)]).stream().pipeThrough(new CompressionStream("gzip"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  if (base64.length > LONGEST) throw new Refusal("These files are too large for a link.");
  return PREFIX + base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

export async function projectOf(fragment: string): Promise<Project> {
  let json = "";
  try {
    const binary = atob(fragment.slice(PREFIX.length).replaceAll("-", "+").replaceAll("_", "/"));
    const packed = new Blob([Uint8Array.from(binary, (letter) => letter.charCodeAt(0))]).stream();
    const unpacked = packed.pipeThrough(new DecompressionStream("gzip"));
    const reader = unpacked.pipeThrough(new TextDecoderStream()).getReader();
    for (let piece = await reader.read(); !piece.done; piece = await reader.read()) {
      json += piece.value;
      // JSON spells a character with six at most.
      if (json.length > 7 * MOST_CHARACTERS) throw new Refusal(TOO_LARGE);
    }
  } catch (error) {
    throw error instanceof Refusal ? error : new Refusal("It is damaged, or was cut short.");
  }
  return deserialize(json);
}
