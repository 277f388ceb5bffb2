import {
  getNullableType,
  GraphQLNonNull,
  isEnumType,
  isInputObjectType,
  isListType,
  isNonNullType,
  isRequiredInputField,
  type GraphQLInputField,
  type GraphQLInputObjectType,
  type GraphQLInputType,
} from "graphql";
import type { Random } from "./random";
import { isRecord, spelled } from "./request";
import type { Sample } from "./sample";
import { schema } from "./schema";
import { stringLiteral, text } from "./strings";

/** Where a value goes, which decides what makes sense there. */
export interface Slot {
  field: string;
  /** Of the argument or input field. */
  name: string;
  type: GraphQLInputType;
  hasDefault?: boolean;
}

const DATES = ["2031-05-06T07:08:09Z", "2032-02-29T23:59:59.123+05:30", "0001-01-01T00:00:00Z", "9999-12-31t23:59:59z"];
const JSON_VALUES = [{}, { a: [1, 2.5, null], b: { c: "d" } }, [true], "text", 7];
const TYPE_NAMES = ["Draft", "Node", "Query", "DraftStatus", "DraftCreateInput", "UserCreateInput", "JSON", "ID", "Nope"];

/** Makes well-typed arguments for one operation, and collects the variables that they use. */
export class Values {
  readonly definitions: string[] = [];
  readonly variables: Record<string, unknown> = {};
  private readonly declared = new Map<string, string>();

  constructor(
    private readonly random: Random,
    private readonly sample: Sample,
  ) {}

  /** GraphQL text, with variables at any depth unless it must be `constant`. */
  literal(slot: Slot, constant = false): string {
    const { random } = this;
    if (!constant && random.percent(35)) return this.variable(slot);
    if (!isNonNullType(slot.type) && random.percent(6)) return "null";
    const type = getNullableType(slot.type);
    if (isListType(type)) {
      const item = { ...slot, type: type.ofType, hasDefault: false };
      // A single value counts as a list of one, but a variable of the item's type does not.
      if (random.percent(30)) return this.literal(item, true);
      return `[${random.several(0, 3, () => this.literal(item, constant)).join(", ")}]`;
    }
    if (isInputObjectType(type)) {
      const fields = this.inputFields(slot, type).map((inner) => `${inner.name}: ${this.literal(inner, constant)}`);
      return `{${fields.join(", ")}}`;
    }
    if (isEnumType(type)) return random.pick(type.getValues()).name;
    const value = this.scalar(slot, type.name, false);
    return value === undefined ? stringLiteral(random) : write(value);
  }

  private json(slot: Slot): unknown {
    const { random } = this;
    if (!isNonNullType(slot.type) && random.percent(10)) return null;
    const type = getNullableType(slot.type);
    if (isListType(type)) {
      const item = () => this.json({ ...slot, type: type.ofType });
      return random.percent(30) ? item() : random.several(0, 3, item);
    }
    if (isInputObjectType(type)) {
      return Object.fromEntries(this.inputFields(slot, type).map((inner) => [inner.name, this.json(inner)]));
    }
    if (isEnumType(type)) return random.pick(type.getValues()).name;
    return this.scalar(slot, type.name, true) ?? text(random);
  }

  private variable(slot: Slot): string {
    const { random } = this;
    const place = `${slot.field} ${slot.name} ${String(slot.type)}`;
    const earlier = this.declared.get(place);
    if (earlier && random.percent(40)) return earlier;

    const bare = getNullableType(slot.type);
    const defaulted = random.percent(30);
    // A nullable variable may stand in a non-null place if either has a default.
    const required = (isNonNullType(slot.type) && !defaulted && !slot.hasDefault) || random.percent(30);
    const fallback = defaulted ? ` = ${this.literal(slot, true)}` : "";
    const name = `v${this.definitions.length}`;
    this.definitions.push(`$${name}: ${String(bare)}${required ? "!" : ""}${fallback}`);
    if ((required && !defaulted) || random.percent(60)) {
      this.variables[name] = this.json(required ? { ...slot, type: new GraphQLNonNull(bare) } : slot);
    }
    this.declared.set(place, `$${name}`);
    return `$${name}`;
  }

  private inputFields({ field }: Slot, type: GraphQLInputObjectType): Slot[] {
    const wanted = (input: GraphQLInputField) =>
      isRequiredInputField(input) || this.random.percent(/^(id|parentId|inReplyTo|references)$/.test(input.name) ? 8 : 50);
    return this.random
      .shuffled(Object.values(type.getFields()).filter(wanted))
      .map(({ name, type, defaultValue }) => ({ field, name, type, hasDefault: defaultValue !== undefined }));
  }

  /** Undefined where any text will do. */
  private scalar({ field, name }: Slot, type: string, inJson: boolean): unknown {
    const { random, sample } = this;
    switch (type) {
      case "Boolean":
        return random.percent(50);
      case "Int":
      case "Float": {
        const number = random.percent(4) ? random.pick([0, -1]) : random.pick([1, 1, 2, 3]);
        return inJson && random.percent(15) ? spelled(`${number}${random.pick([".0", "e0"])}`) : number;
      }
      case "ID":
        return random.percent(8) ? random.pick(["unknown", 7]) : this.id(field, name);
      case "DateTime":
        return random.pick(DATES);
      case "JSON":
        return random.pick(JSON_VALUES);
    }
    if (field === "__type") return random.pick(TYPE_NAMES);
    if (name === "after" || name === "before") {
      const followsChanges = field in (schema.getSubscriptionType()?.getFields() ?? {});
      return followsChanges && random.percent(92) ? sample.changeCursor : "no cursor";
    }
    return undefined;
  }

  private id(field: string, name: string): string {
    const { userId, identityId, draftId, notificationId } = this.sample;
    // Nothing has this id, so that the sample draft stays.
    if (field === "draftDelete") return "d1ffe4e0-0000-4000-8000-000000000002";
    if (name === "identityId" || field === "identity") return identityId;
    if (name === "userId" || field === "user") return userId;
    if (field === "notification") return notificationId;
    return field.startsWith("draft") ? draftId : this.random.pick([userId, identityId, draftId, notificationId]);
  }
}

/** A JSON value as a GraphQL literal. */
function write(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(write).join(", ")}]`;
  if (!isRecord(value)) return JSON.stringify(value);
  const fields = Object.entries(value).map(([name, inner]) => `${name}: ${write(inner)}`);
  return `{${fields.join(", ")}}`;
}
