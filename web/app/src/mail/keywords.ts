// IMAP keywords, in which letter case means nothing.

/** Those by which mail programs and servers note something for themselves. */
const TECHNICAL =
  /^\$?(forwarded|redirected|(not|non)?junk|junkrecorded|mdnsent|phishing|submitted|submitpending|has_?(no)?attachment|has_cal|mailflagbit\d|x-me-.*|istrusted|ismailinglist|isnotification|canunsubscribe|autosent|recent|old)$/i;

export function isSameKeyword(a: string, b: string): boolean {
  return a.toLowerCase() === b.toLowerCase();
}

export function hasKeyword({ keywords }: { keywords: string[] }, keyword: string): boolean {
  return keywords.some((other) => isSameKeyword(other, keyword));
}

export function isTechnical(keyword: string): boolean {
  return TECHNICAL.test(keyword);
}

/** As near to the name as a keyword can be, since other mail programs show it, and none of those that are taken. */
export function keywordFor(name: string, taken: string[]): string {
  const words = name
    .normalize("NFKD")
    .replace(/\p{M}/gu, "")
    .match(/[a-z\d-]+/gi);
  // Mail may still have the keyword of a deleted label, so names without Latin letters do not share one.
  const stem = words?.join("_").slice(0, 40) ?? `Label_${crypto.randomUUID().slice(0, 8)}`;
  let keyword = stem;
  for (let n = 2; isTechnical(keyword) || /^nil$/i.test(keyword) || hasKeyword({ keywords: taken }, keyword); n++) {
    keyword = `${stem}_${n}`;
  }
  return keyword;
}
