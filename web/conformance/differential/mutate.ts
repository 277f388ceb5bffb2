// Small changes to a request. Most make it invalid in one way; graphql-js says which do.

import { Kind, Lexer, parse, print, Source, TokenKind, visit, type ASTNode } from "graphql";
import type { Random } from "./random";
import { isRecord, spelled, type Request } from "./request";

const words = (text: string) => text.trim().split(/\s+/);

const LITERALS = words(String.raw`
  null true 0 -0 1 2 01 1.0 1. .5 1e1 1e 0x1 1a 2147483648 -2147483649 $v0 $v1 $nope EDITING TO editing "EDITING" "" "1"
  [] [null] [[]] [1] ["a"] [[EDITING]] {} {a:1} {a:1,a:2} {a:$v0} "\x" "\u12" "\uD83D" "\uDE42\uD83D" "\u{110000}" "\u{}"
  "\u{D800}" """a""" "2031-02-30T00:00:00Z" "2031-05-06" "2031-05-06T07:08:09" "0000-01-01T00:00:00Z"
`);
const TYPES = words("ID ID! String String! Int Int! Float Boolean Boolean! [ID!] [String] [DraftStatus] [[Int]] JSON DateTime Draft Colour [Colour!]");
const NAMES = words("id node nodes status type subject first last input if on me Draft User Node Query DraftStatus __typename __schema __nope nope");
const DIRECTIVES = words(`
  @skip(if:true) @skip(if:false) @include(if:true) @include(if:false) @skip(if:$v0) @skip @skip(if:null) @skip(if:"true")
  @skip(if:true,if:true) @include(if:true,unless:false) @skip(if:false)@skip(if:false) @deprecated @specifiedBy(url:"a") @oneOf @defer @nope
`);
const PUNCTUATION = words('{ } ( ) [ ] ! : = $ @ ... .. | & " """ \\ ? ; - query mutation subscription fragment on');
/** The spec ignores all but the last four. */
const GAPS = [" ", ",", ",,", "\t", "\n", "\r", "\r\n", "\ufeff", ' # "é🙂 {\n', "#\r", "", "\u00a0", "\f", "\u2028"];
const DEFINITIONS = [
  "{ __typename }",
  "query Op0 { __typename }",
  "query Other($v0: Int) { drafts(first: $v0) { totalCount } }",
  "query Broken { nope }",
  "fragment Unused on Draft { id }",
  "fragment F0_0 on Query { __typename }",
  "type Extra { id: ID }",
  "extend type Query { extra: ID }",
];
const JSON_VALUES = [
  ...[null, true, 0, 2, -1, 1.5, 2 ** 31, spelled("2.0"), spelled("1e0"), "", "1", "true", "EDITING", "editing", "TO"],
  ...[[], [null], [[]], ["EDITING"], [["EDITING"]], [1], {}, { nope: 1 }],
  ...["2031-02-30T00:00:00Z", "2031-05-06", "2031-05-06T07:08:09", "2031-05-06T24:00:00Z", "0000-01-01T00:00:00Z"],
];

/** The request is one that `generate` made, so it parses. */
export function mutate(random: Random, request: Request): Request {
  const roll = random.below(100);
  if (roll < 25) return { ...request, query: editTokens(random, request.query) };
  if (roll < 29) return { ...request, operationName: random.pick([undefined, "Op0", "Op1", "op0", "F0_0"]) };
  if (roll < 33) return { ...request, query: `${request.query}\n${random.pick(DEFINITIONS)}` };
  if (roll < 65 && Object.keys(request.variables ?? {}).length > 0) {
    return { ...request, variables: editObject(random, request.variables ?? {}) };
  }
  return { ...request, query: editTree(random, request.query) };
}

function editTokens(random: Random, query: string): string {
  const lexer = new Lexer(new Source(query));
  const tokens: string[] = [];
  while (lexer.advance().kind !== TokenKind.EOF) tokens.push(query.slice(lexer.token.start, lexer.token.end));

  const at = random.below(tokens.length);
  const other = () => random.pick(random.pick([tokens, tokens, PUNCTUATION, NAMES, LITERALS]));
  const edits = [
    () => tokens.splice(at, 1),
    () => tokens.splice(at, 1, other()),
    () => tokens.splice(at, 0, other()),
    () => tokens.splice(at, 0, ...tokens.slice(at, at + 1 + random.below(3))),
    () => tokens.splice(at, 2, ...tokens.slice(at, at + 2).reverse()),
    () => tokens.splice(at),
    () => tokens.splice(at, 0, random.pick(GAPS)),
  ];
  if (random.percent(25)) return tokens.map((token) => token + random.pick(GAPS.slice(0, -4))).join("");
  random.pick(edits)();
  return tokens.join(" ");
}

/** Rewrites one node in place, so the rest keeps its spelling. Rare kinds of node are chosen as often as fields. */
function editTree(random: Random, query: string): string {
  const editable = new Map<Kind, { start: number; end: number; options: string[] }[]>();
  visit(parse(query), {
    enter(node) {
      if (!node.loc) return;
      const { start, end } = node.loc;
      const options = rewrites(random, node, query.slice(start, end));
      if (options.length > 0) editable.set(node.kind, [...(editable.get(node.kind) ?? []), { start, end, options }]);
    },
  });
  const { start, end, options } = random.pick(random.pick([...editable.values()]));
  return query.slice(0, start) + random.pick(options) + query.slice(end);
}

function rewrites(random: Random, node: ASTNode, text: string): string[] {
  const name = random.pick(NAMES);
  const literal = random.pick(LITERALS);
  const directive = random.pick(DIRECTIVES);
  const twice = `${text} ${text}`;
  switch (node.kind) {
    case Kind.FIELD: {
      const key = (node.alias ?? node.name).value;
      const head = print({ ...node, selectionSet: undefined });
      const below = node.selectionSet ? print(node.selectionSet) : "";
      return [
        ...["", twice, name, head, `${head} { id }`, `${head} ${directive} ${below}`],
        `${text} ${key}: ${name}`,
        `${text} ... { ${print({ ...node, arguments: node.arguments?.slice(1) })} }`,
        `${text} ${print({ ...node, arguments: node.arguments?.toReversed() })}`,
        `${text} ${print({ ...node, alias: { kind: Kind.NAME, value: "other" } })}`,
        `... on ${name} { ${text} }`,
      ];
    }
    case Kind.ARGUMENT:
    case Kind.OBJECT_FIELD:
      return [
        ...["", twice, `${name}: ${print(node.value)}`, `${text} ${name}: ${literal}`],
        ...[literal, literal, literal, "null", `[${print(node.value)}]`].map((value) => `${node.name.value}: ${value}`),
      ];
    case Kind.LIST:
      return [`[${text}]`, `[${literal} ${text.slice(1)}`];
    case Kind.VARIABLE_DEFINITION: {
      const [variable, type] = [print(node.variable), print(node.type)];
      return [
        ...["", twice, `${text} $unused: Int`, `${text} ${directive}`, `"Described." ${text}`],
        ...[random.pick(TYPES), random.pick(TYPES), `[${type}]`, type, `${type} = ${literal}`, `${type} = null`]
          .concat(type.endsWith("!") ? type.slice(0, -1) : `${type}!`, type.replace("!]", "]"))
          .map((declared) => `${variable}: ${declared}`),
      ];
    }
    case Kind.DIRECTIVE:
      return ["", twice, directive];
    case Kind.FRAGMENT_SPREAD:
      return ["", twice, "...Nope", "...F0_0", `${text} ${directive}`];
    case Kind.INLINE_FRAGMENT:
      return [`... on ${name} ${print(node.selectionSet)}`, `... ${directive} ${print(node.selectionSet)}`];
    case Kind.FRAGMENT_DEFINITION:
      return [
        ...["", twice, `"Described." ${text}`, text.replace(/ on \w+/, ` on ${name}`)],
        text.replace("{", `${directive} {`),
        text.replace("{", `{ ...${node.name.value}`),
      ];
    case Kind.OPERATION_DEFINITION:
      return [
        ...[twice, `"Described." ${text}`, text.replace(/^\w*/, random.pick(["query", "mutation", "subscription"]))],
        text.replace(/}$/, "__typename }"),
        `${text.slice(0, (node.selectionSet.loc?.start ?? 0) - (node.loc?.start ?? 0))} ${directive} ${print(node.selectionSet)}`,
      ];
    default:
      return [];
  }
}

function editObject(random: Random, object: Record<string, unknown>): Record<string, unknown> {
  const keys = Object.keys(object);
  if (keys.length === 0 || random.percent(10)) return { ...object, nope: random.pick(JSON_VALUES) };
  const key = random.pick(keys);
  return { ...object, [key]: random.percent(20) ? undefined : editJson(random, object[key]) };
}

function editJson(random: Random, value: unknown): unknown {
  if (isRecord(value) && random.percent(80)) return editObject(random, value);
  if (Array.isArray(value) && value.length > 0 && random.percent(60)) {
    const at = random.below(value.length);
    return value.with(at, editJson(random, value[at]));
  }
  return random.pick([null, [value], random.pick(JSON_VALUES), random.pick(JSON_VALUES)]);
}
