import { expect, test } from "@playwright/test";
import { mergeLines, moveCaret } from "../src/autosave/lines";

/** Each character stands for a line, and a clash comes out as [mine|theirs]. */
function merge(base: string, mine: string, theirs: string): string {
  const lines = (text: string) => text.split("").join("\n");
  const mark = (ours: string[], others: string[]) => ["[", ...ours, "|", ...others, "]"];
  return mergeLines(lines(base), lines(mine), lines(theirs), mark).replaceAll("\n", "");
}

test("the app's merge keeps both sides' lines, and marks only true clashes", () => {
  expect(merge("abc", "Abc", "aBc"), "neighbours").toBe("ABc");
  expect(merge("abc", "aBc", "aBC"), "the same change").toBe("aBC");
  expect(merge("abc", "ac", "abcd"), "a deletion and an addition").toBe("acd");
  expect(merge("abc", "axbc", "aBc"), "an addition before a change").toBe("axBc");
  expect(merge("abc", "aBc", "abxc"), "an addition after a change").toBe("aBxc");
  expect(merge("abc", "AXc", "aYC"), "one line").toBe("A[X|Y]C");
  expect(merge("abc", "abcx", "abcy"), "additions at one place").toBe("abc[x|y]");
  expect(merge("abcd", "ad", "aBcd"), "a change within a deletion").toBe("a[|Bc]d");
  expect(merge("abcd", "ad", "abxcd"), "an addition within a deletion").toBe("a[|bxc]d");
});

test("the caret follows its line", () => {
  expect(moveCaret("one\ntwo", "zero\none\ntwo", 5)).toBe(10);
  expect(moveCaret("one\ntwo", "two", 5)).toBe(1);
  expect(moveCaret("one\ntwo", "one\ntwo\nthree", 7)).toBe(7);
  expect(moveCaret("one\ntwo", "one", 7)).toBe(3);
});
