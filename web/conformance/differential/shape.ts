import {
  getArgumentValues,
  getNamedType,
  getNullableType,
  isAbstractType,
  isEnumType,
  isIntrospectionType,
  isLeafType,
  isListType,
  isNonNullType,
  type FieldNode,
  type GraphQLLeafType,
  type GraphQLObjectType,
  type GraphQLOutputType,
} from "graphql";
import { collectSubfields } from "graphql/execution/collectFields.js";
import { getFieldDef } from "graphql/execution/execute.js";
import { knownValue } from "./known-values";
import { isRecord } from "./request";
import { schema } from "./schema";
import type { Result } from "./transports";
import { rootFields, type Plan } from "./verdict";

type Path = readonly (string | number)[];
type Fields = Map<string, readonly FieldNode[]>;

const LEAVES: Record<string, (value: unknown) => boolean> = {
  String: (value) => typeof value === "string",
  ID: (value) => typeof value === "string",
  Boolean: (value) => typeof value === "boolean",
  Int: Number.isInteger,
  Float: Number.isFinite,
  DateTime: (value) => typeof value === "string" && /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z$/.test(value),
};

/** How a reply differs from any that graphql-js could give. Each fault reads "kind: details". */
export function shapeFaults(plan: Plan, { data, errors = [] }: Result): string[] {
  const shape = new Shape(plan);
  const fields = rootFields(plan);
  const faults = data == null ? [] : shape.object(plan.root, fields, data, [], undefined);

  const nulled: Path[] = [];
  for (const { path = [], message } of errors) {
    const nullable = shape.nullability(plan.root, fields, path);
    if (nullable) nulled.push(path.slice(0, nullable.lastIndexOf(true) + 1));
    else faults.push(`an error's path names no field: ${JSON.stringify(path)} ${message}`);
  }
  for (const path of nulled) {
    // Another error may have nulled something further up.
    const found = firstNull(data, path);
    if (!found || !nulled.some((other) => other.join() === found.join())) {
      faults.push(`an error did not null its nearest nullable parent: ${JSON.stringify(path)}`);
    }
  }
  if (data == null && errors.length === 0) faults.push("data is null without an error");
  return faults;
}

function firstNull(data: unknown, path: Path): Path | undefined {
  let value = data ?? null;
  for (const [index, step] of path.entries()) {
    if (value === null) return path.slice(0, index);
    const next = (value as Record<string, unknown>)[step];
    if (next === undefined) return undefined;
    value = next;
  }
  return value === null ? path : undefined;
}

class Shape {
  constructor(private readonly plan: Plan) {}

  object(type: GraphQLObjectType, fields: Fields, value: unknown, path: Path, known: unknown): string[] {
    if (!isRecord(value)) return [`not an object: at ${path.join(".")}`];
    const [keys, wanted] = [Object.keys(value), [...fields.keys()]];
    if (keys.join() !== wanted.join()) {
      const kind = keys.toSorted().join() === wanted.toSorted().join() ? "keys out of order" : "wrong keys";
      return [`${kind}: at ${path.join(".")}, [${keys.join()}] instead of [${wanted.join()}]`];
    }
    return [...fields].flatMap(([key, nodes]) => {
      const { field, node } = definition(type, nodes);
      const args = getArgumentValues(field, node, this.plan.variables);
      return this.value(field.type, nodes, value[key], [...path, key], knownValue(type, field, args, known));
    });
  }

  private value(declared: GraphQLOutputType, nodes: readonly FieldNode[], value: unknown, path: Path, known: unknown): string[] {
    const fault = (kind: string, wanted: string) => [`${kind}: at ${path.join(".")}, ${JSON.stringify(value)} instead of ${wanted}`];
    const type = getNullableType(declared);
    if (value === null) {
      if (isNonNullType(declared)) return fault("null in a non-null place", String(declared));
      // A payload's draft is null after a user error, but introspection has no such excuse.
      const missing = known != null && (isLeafType(type) || isIntrospectionType(getNamedType(type)));
      return missing ? fault("wrong value", "a value") : [];
    }
    if (known === null) return fault("wrong value", "null");
    if (isListType(type)) {
      if (!Array.isArray(value)) return fault("wrong type", String(declared));
      const items = known as unknown[] | undefined;
      if (items && items.length !== value.length) return fault("wrong value", `${items.length} items`);
      return value.flatMap((item, index) => this.value(type.ofType, nodes, item, [...path, index], items?.[index]));
    }
    if (isLeafType(type)) {
      if (!fits(type, value)) return fault("wrong type", type.name);
      return known === undefined || known === value ? [] : fault("wrong value", JSON.stringify(known));
    }
    // Only __typename tells an interface's type, so the reply must fit one of them.
    const tries = this.candidates(type, nodes).map(([object, fields]) => this.object(object, fields, value, path, known));
    if (tries.some((faults) => faults.length === 0)) return [];
    return tries.find((faults) => !faults[0]?.startsWith("wrong keys")) ?? tries[0] ?? [];
  }

  /** For each step of an error's path, whether it may be null. Undefined if the document has no such path. */
  nullability(parent: GraphQLObjectType, fields: Fields, [key, ...rest]: Path): boolean[] | undefined {
    const nodes = typeof key === "string" && fields.get(key);
    if (!nodes) return undefined;
    let type = definition(parent, nodes).field.type;
    const steps = [!isNonNullType(type)];
    for (let list = getNullableType(type); isListType(list) && rest.length > 0; list = getNullableType(type)) {
      if (typeof rest.shift() !== "number") return undefined;
      type = list.ofType;
      steps.push(!isNonNullType(type));
    }
    if (rest.length === 0) return steps;
    const below = this.candidates(type, nodes)
      .map(([object, inner]) => this.nullability(object, inner, rest))
      .find(Boolean);
    return below && [...steps, ...below];
  }

  private candidates(type: GraphQLOutputType, nodes: readonly FieldNode[]): [GraphQLObjectType, Fields][] {
    const named = getNamedType(type);
    if (isLeafType(named)) return [];
    const { fragments, variables } = this.plan;
    const objects = isAbstractType(named) ? schema.getPossibleTypes(named) : [named];
    return objects.map((object) => [object, collectSubfields(schema, fragments, variables, object, nodes)]);
  }
}

export function definition(type: GraphQLObjectType, [node]: readonly FieldNode[]) {
  const field = node && getFieldDef(schema, type, node);
  if (!field) throw new Error(`A valid document names a field that ${type.name} lacks.`);
  return { field, node };
}

function fits(type: GraphQLLeafType, value: unknown): boolean {
  if (isEnumType(type)) return typeof value === "string" && type.getValue(value) != null;
  return LEAVES[type.name]?.(value) ?? true;
}
