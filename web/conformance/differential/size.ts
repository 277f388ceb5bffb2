import { Kind, valueFromASTUntyped, type FieldNode, type SelectionSetNode } from "graphql";
import type { Plan } from "./verdict";

const PAGED = ["drafts", "notifications", "users", "outbox", "changelog"];
const LISTS = new Map(Object.entries({ identities: 20, participants: 10, deliveries: 10, attachments: 5 }));
const HEAVY = ["body", "snapshot", "diff"];
const INTROSPECTION_LISTS = ["types", "fields", "inputFields", "interfaces", "possibleTypes"];

/**
 * Whether a request stays well inside the default limits, by the rules in docs/build/errors-and-limits.md.
 * The limits are no part of the spec, and the margin keeps the test quick.
 */
export function isSmall({ document, fragments, variables }: Plan): boolean {
  let fields = 0;

  function repeats({ name, arguments: given = [] }: FieldNode): number {
    if (!PAGED.includes(name.value)) return LISTS.get(name.value) ?? 1;
    const sizes = given
      .filter((argument) => ["first", "last"].includes(argument.name.value))
      .map(({ value }) => valueFromASTUntyped(value, variables))
      .filter((size) => typeof size === "number");
    return sizes.length > 0 && Math.min(...sizes) > 0 ? Math.max(...sizes) : 20;
  }

  function cost(set: SelectionSetNode | undefined, depth: number, lists: number): number {
    if (depth > 12 || lists > 2) return Infinity;
    let sum = 0;
    for (const node of set?.selections ?? []) {
      if (node.kind === Kind.FIELD) {
        fields++;
        const inner = cost(node.selectionSet, depth + 1, lists + Number(INTROSPECTION_LISTS.includes(node.name.value)));
        sum += (HEAVY.includes(node.name.value) ? 200 : 1) + repeats(node) * inner;
      } else {
        sum += cost((node.kind === Kind.INLINE_FRAGMENT ? node : fragments[node.name.value])?.selectionSet, depth, lists);
      }
    }
    return sum;
  }

  const operations = document.definitions.filter((node) => node.kind === Kind.OPERATION_DEFINITION);
  return operations.reduce((sum, { selectionSet }) => sum + cost(selectionSet, 0, 0), 0) <= 10_000 && fields <= 150;
}
