// Reads a context as people type it.

const EDGE = 0;
const LONGEST_CONTEXT = 400;
const phonesByName = new Map([[data.edge, EDGE], ...data.phones.map((phone) => [phone.name, phone.id])]);
const phonesByLowerName = new Map([...phonesByName].reverse().map(([name, id]) => [name.toLowerCase(), id]));

/** The phone of a name, in any case. A name that lacks its word position gets the one that it has in a short word. */
function findPhone(name, position) {
  const usual = position < data.centre ? "_B" : position > data.centre ? "_E" : "_I";
  const spellings = ["", usual, "_I", "_B", "_E", "_S"].map((suffix) => name + suffix);
  const found = [
    ...spellings.map((spelling) => phonesByName.get(spelling)),
    ...spellings.map((spelling) => phonesByLowerName.get(spelling.toLowerCase())),
  ];
  return found.find((id) => id !== undefined);
}

/** The phones from a position on, or null. Names may hold - and + themselves, so every cut is tried. */
function readFrom(text, position) {
  const last = findPhone(text, position);
  if (last !== undefined && position >= data.centre) return [last, ...Array(width - position - 1).fill(EDGE)];

  const separator = position < data.centre ? "-" : "+";
  for (let cut = text.indexOf(separator, 1); cut > 0 && position + 1 < width; cut = text.indexOf(separator, cut + 1)) {
    const phone = findPhone(text.slice(0, cut), position);
    const rest = phone === undefined ? null : readFrom(text.slice(cut + 1), position + 1);
    if (rest) return [phone, ...rest];
  }
  return null;
}

/** The phones of the window, or null if the text names none. */
function readContext(text) {
  if (text.length > LONGEST_CONTEXT) return null;
  const words = text.split(/[ \t]+/);
  const readings = words.length === width ? [words.map(findPhone)] : [];
  for (let missing = 0; missing <= data.centre; missing++) {
    const phones = readFrom(text, missing);
    if (phones) readings.push([...Array(missing).fill(EDGE), ...phones]);
  }
  return readings.find((phones) => !phones.includes(undefined) && phones[data.centre] !== EDGE) ?? null;
}

function spellContext(phones) {
  const joint = (position) => (position === 0 ? "" : position <= data.centre ? "-" : "+");
  return phones.map((id, position) => joint(position) + phoneName(id)).join("");
}

/** Why a text is no context. */
function complaintAbout(text) {
  const unknown = text.split(/[-+\s]+/).find((name) => name && findPhone(name, data.centre) === undefined);
  return unknown
    ? `There is no phone ${unknown}.`
    : `This tree's contexts have the form ${data.keys.slice(1).join(", ")}.`;
}
