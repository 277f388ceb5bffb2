import {
  doTypesOverlap,
  getNamedType,
  GraphQLBoolean,
  GraphQLNonNull,
  isCompositeType,
  isRequiredArgument,
  isUnionType,
  OperationTypeNode,
  SchemaMetaFieldDef,
  TypeMetaFieldDef,
  TypeNameMetaFieldDef,
  type GraphQLArgument,
  type GraphQLCompositeType,
  type GraphQLField,
} from "graphql";
import type { Random } from "./random";
import type { Request } from "./request";
import type { Sample } from "./sample";
import { schema } from "./schema";
import { inScope } from "./scope";
import { Values } from "./values";

type Field = GraphQLField<unknown, unknown>;

const { QUERY, MUTATION, SUBSCRIPTION } = OperationTypeNode;
const composites = Object.values(schema.getTypeMap()).filter(isCompositeType);
/** These fail for a user without roles, which hides the rest of the reply. */
const FORBIDDEN = ["users", "roles", "outbox", "outboxStats"];
/** Keywords are not reserved, and the last three are names of fields too. */
const ALIASES = ["a", "b", "z", "_", "Z9", "on", "query", "true", "null", "fragment", "id", "data", "nodes"];

/** A request that is meant to be valid. A few are not, as when two fields get one alias. */
export function generate(random: Random, sample: Sample): Request {
  const count = random.percent(15) ? 2 + random.below(2) : 1;
  const operations = Array.from({ length: count }, (_, index) => {
    const kind = random.pick([QUERY, QUERY, QUERY, QUERY, QUERY, MUTATION, MUTATION, SUBSCRIPTION]);
    const name = count > 1 || random.percent(50) ? `Op${index}` : undefined;
    const values = new Values(random, sample);
    return { name, values, definitions: new Operation(random, values, `F${index}_`).write(kind, name) };
  });
  const { name, values } = random.pick(operations);
  return {
    query: random.shuffled(operations.flatMap(({ definitions }) => definitions)).join("\n"),
    variables: values.definitions.length > 0 || random.percent(20) ? values.variables : undefined,
    operationName: count > 1 || random.percent(50) ? name : undefined,
  };
}

class Operation {
  private readonly fragments: { name: string; type: GraphQLCompositeType; body: string }[] = [];
  private aliases = 0;

  constructor(
    private readonly random: Random,
    private readonly values: Values,
    private readonly fragmentPrefix: string,
  ) {}

  /** The operation and its fragments. */
  write(kind: OperationTypeNode, name = ""): string[] {
    const root = schema.getRootType(kind);
    if (!root) throw new Error(`The schema has no ${kind}.`);
    const depth = 2 + this.random.below(4);
    const body = kind === SUBSCRIPTION ? this.subscriptionRoot(root, depth) : this.selections(root, depth);
    const { definitions } = this.values;
    const head = `${kind} ${name}${definitions.length > 0 ? `(${definitions.join(", ")})` : ""}`;
    return [
      head === "query " && this.random.percent(70) ? body : `${head} ${body}`,
      ...this.fragments.map(({ name, type, body }) => `fragment ${name} on ${type.name} ${body}`),
    ];
  }

  private subscriptionRoot(type: GraphQLCompositeType, depth: number): string {
    const { random } = this;
    const field = random.pick(fieldsOf(type));
    const head = this.head(field, true);
    const part = () => {
      const body = `${head}${random.percent(4) ? this.directives(100) : ""}${this.below(field, depth)}`;
      if (random.percent(70)) return body;
      return random.percent(50) ? `... on ${type.name} { ${body} }` : `...${this.define(type, `{ ${body} }`)}`;
    };
    return `{ ${random.several(1, 2, part).join(" ")} }`;
  }

  private selections(type: GraphQLCompositeType, depth: number): string {
    const { random } = this;
    const parts = random.several(1, 3, () =>
      depth > 0 && random.percent(type.name === "Node" ? 60 : 18) ? [this.fragment(type, depth)] : this.field(type, depth),
    );
    return `{ ${random.shuffled(parts.flat()).join(" ")} }`;
  }

  /** One field, or the same one twice with selections that must be merged. */
  private field(type: GraphQLCompositeType, depth: number): string[] {
    const { random } = this;
    const isRoot = type === schema.getQueryType() || type === schema.getMutationType();
    const nested = isRoot || (depth > 0 && random.percent(55));
    const fitting = fieldsOf(type).filter(
      (field) =>
        isCompositeType(getNamedType(field.type)) === nested &&
        !(isRoot && FORBIDDEN.includes(field.name) && random.percent(80)),
    );
    // Its reply shows which values arrived.
    const echo = fitting.find(({ name }) => name === "draftCreate");
    if (echo && random.percent(45)) {
      return [`${this.head(echo)} { draft { subject body bodyIsPlain importanceLevel participants { type contactIds } } }`];
    }
    const field = fitting.length === 0 || random.percent(8) ? TypeNameMetaFieldDef : random.pick(fitting);
    const head = this.head(field);
    const once = () => `${head}${this.directives(12)}${this.below(field, depth)}`;
    if (random.percent(85)) return [once()];
    return [once(), random.percent(50) ? once() : `... { ${once()} }`];
  }

  private below(field: Field, depth: number): string {
    const type = getNamedType(field.type);
    return isCompositeType(type) ? ` ${this.selections(type, depth - 1)}` : "";
  }

  /** The alias, name and arguments. */
  private head(field: Field, resumes = false): string {
    const { random } = this;
    const wanted = (argument: GraphQLArgument) =>
      isRequiredArgument(argument) || resumes || random.percent(/^(after|before)$/.test(argument.name) ? 8 : 35);
    const given = random
      .shuffled(field.args.filter(wanted))
      .map(({ name, type, defaultValue }) => {
        return `${name}: ${this.values.literal({ field: field.name, name, type, hasDefault: defaultValue !== undefined })}`;
      });
    let alias = "";
    if (random.percent(8)) alias = `${random.pick(ALIASES)}: `;
    else if (random.percent(field.args.length > 0 ? 75 : 15)) alias = `${random.pick(["k", "A", "x"])}${this.aliases++}: `;
    return `${alias}${field.name}${given.length > 0 ? `(${given.join(", ")})` : ""}`;
  }

  private fragment(parent: GraphQLCompositeType, depth: number): string {
    const { random } = this;
    const applies = (type: GraphQLCompositeType) => doTypesOverlap(schema, type, parent);
    const directives = this.directives(20);
    const earlier = this.fragments.filter(({ type }) => applies(type));
    if (earlier.length > 0 && random.percent(30)) return `...${random.pick(earlier).name}${directives}`;
    if (random.percent(15)) return `...${directives} ${this.selections(parent, depth - 1)}`;
    const type = random.pick(composites.filter(applies));
    const body = this.selections(type, depth - 1);
    return random.percent(50) ? `... on ${type.name}${directives} ${body}` : `...${this.define(type, body)}${directives}`;
  }

  private define(type: GraphQLCompositeType, body: string): string {
    const name = `${this.fragmentPrefix}${this.fragments.length}`;
    this.fragments.push({ name, type, body });
    return name;
  }

  private directives(chance: number): string {
    if (!this.random.percent(chance)) return "";
    const condition = { field: "directive", name: "if", type: new GraphQLNonNull(GraphQLBoolean) };
    const names = this.random.pick([["skip"], ["include"], ["skip"], ["include"], ["skip", "include"], ["include", "skip"]]);
    return names.map((name) => ` @${name}(if: ${this.values.literal(condition)})`).join("");
  }
}

function fieldsOf(type: GraphQLCompositeType): Field[] {
  if (isUnionType(type)) return [];
  const meta = type === schema.getQueryType() ? [SchemaMetaFieldDef, TypeMetaFieldDef, TypeMetaFieldDef] : [];
  return [...Object.values(type.getFields()), ...meta].filter(({ name }) => inScope(name));
}
