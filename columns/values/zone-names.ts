/** Zones, each with its abbreviations and their hours ahead of UTC. Some stand for several. */
const zones: Record<string, Record<string, number>> = {
  'America/Los_Angeles': { PST: -8, PDT: -7 },
  'America/Denver': { MST: -7, MDT: -6 },
  'America/Chicago': { CST: -6, CDT: -5 },
  'America/New_York': { EST: -5, EDT: -4 },
  'America/Anchorage': { AKST: -9, AKDT: -8 },
  'America/Halifax': { AST: -4, ADT: -3 },
  'America/St_Johns': { NST: -3.5, NDT: -2.5 },
  'America/Sao_Paulo': { BRT: -3 },
  'Pacific/Honolulu': { HST: -10 },
  'Pacific/Auckland': { NZST: 12, NZDT: 13 },
  'Europe/London': { BST: 1 },
  'Europe/Lisbon': { WET: 0, WEST: 1 },
  'Europe/Berlin': { CET: 1, CEST: 2, MEZ: 1, MESZ: 2 },
  'Europe/Athens': { EET: 2, EEST: 3 },
  'Europe/Moscow': { MSK: 3 },
  'Africa/Johannesburg': { SAST: 2 },
  'Asia/Kolkata': { IST: 5.5 },
  'Europe/Dublin': { IST: 1 },
  'Asia/Jerusalem': { IST: 2, IDT: 3 },
  'Asia/Shanghai': { CST: 8 },
  'Asia/Hong_Kong': { HKT: 8 },
  'Asia/Singapore': { SGT: 8 },
  'Asia/Tokyo': { JST: 9 },
  'Asia/Seoul': { KST: 9 },
  'Australia/Sydney': { AEST: 10, AEDT: 11 },
  'Australia/Adelaide': { ACST: 9.5, ACDT: 10.5 },
  'Australia/Perth': { AWST: 8 },
};

export interface ZoneName {
  name: string;
  /** Of the name with the space before it. */
  length: number;
  /** Empty if it is not a known one. Offsets are in seconds. */
  meanings: { zone: string; offset: number }[];
}

/** The abbreviation that ends a time such as `5:48 PM PDT`. */
export function endingZoneName(text: string): ZoneName | undefined {
  const [ending, name] = / \(?(?!UTC|GMT)([A-Z]{3,5})\)?$/.exec(text) ?? [];
  if (!ending || !text.includes(':')) return undefined;
  const meanings = Object.keys(zones)
    .filter((zone) => name in zones[zone])
    .map((zone) => ({ zone, offset: zones[zone][name] * 3600 }));
  return { name, length: ending.length, meanings };
}
