import {
  getOperationAST,
  getVariableValues,
  GraphQLError,
  isNonNullType,
  Kind,
  MaxIntrospectionDepthRule,
  OperationTypeNode,
  parse,
  specifiedRules,
  TypeInfo,
  validate,
  ValidationContext,
  valueFromASTUntyped,
  visit,
  visitWithTypeInfo,
  type DocumentNode,
  type FieldNode,
  type FragmentDefinitionNode,
  type GraphQLObjectType,
  type OperationDefinitionNode,
  type SelectionNode,
} from "graphql";
import { collectFields } from "graphql/execution/collectFields.js";
import { encode, type Request } from "./request";
import { schema } from "./schema";

/** A request that graphql-js would run. */
export interface Plan {
  document: DocumentNode;
  operation: OperationDefinitionNode;
  fragments: Record<string, FragmentDefinitionNode>;
  variables: Record<string, unknown>;
  root: GraphQLObjectType;
}

export type Stage = "syntax" | "validation" | "operation" | "variables" | "intended difference";
export type Verdict = { runs: true; plan: Plan } | { runs: false; stage: Stage; reason: string };

function withoutSkipped({ document, variables }: Plan): DocumentNode {
  const leave = (node: SelectionNode): null | undefined => {
    for (const { name, arguments: [condition] = [] } of node.directives ?? []) {
      const holds = condition && valueFromASTUntyped(condition.value, variables);
      if (holds === null) break;
      if (holds === (name.value === "skip")) return null;
    }
    return undefined;
  };
  return visit(document, { Field: { leave }, InlineFragment: { leave }, FragmentSpread: { leave } });
}

/** Requests that graphql-js runs and Postern refuses on purpose. Introspection's differences are in `known-values.ts`. */
const INTENDED_REFUSALS: Record<string, (plan: Plan) => boolean> = {
  // graphql-js fails only that field, after earlier mutations have been saved.
  "a null variable reaches a non-null place, which a default allowed": (plan) => {
    const document = withoutSkipped(plan);
    const operation = getOperationAST(document, plan.operation.name?.value) ?? plan.operation;
    return new ValidationContext(schema, document, new TypeInfo(schema), () => undefined)
      .getRecursiveVariableUsages(operation)
      .some(({ node, type }) => isNonNullType(type) && plan.variables[node.name.value] === null);
  },
  "a subscription's only root is skipped": (plan) =>
    plan.operation.operation === OperationTypeNode.SUBSCRIPTION && rootFields(plan).size === 0,
  "it asks about deprecated directives, which the spec lacks": ({ document }) => {
    const info = new TypeInfo(schema);
    let asks = false;
    const Field = (node: FieldNode): void => {
      if (info.getParentType()?.name === "__Directive") asks ||= /deprecat/i.test(node.name.value);
      if (node.name.value === "directives") asks ||= Boolean(node.arguments?.length);
    };
    visit(document, visitWithTypeInfo(info, { Field }));
    return asks;
  },
};

// That rule is a limit of graphql-js, and no part of the spec.
const RULES = specifiedRules.filter((rule) => rule !== MaxIntrospectionDepthRule);

export function judge(request: Request): Verdict {
  const { query, operationName, variables = {} } = JSON.parse(encode(request)) as Request;
  let stage: Stage = "syntax";
  const refuse = (reason: string): Verdict => ({ runs: false, stage, reason });
  let document: DocumentNode;
  try {
    document = parse(query);
    stage = "validation";
    // It throws, instead of reporting, where a variable decides on a subscription's root.
    const [mistake] = validate(schema, document, RULES);
    if (mistake) return refuse(mistake.message);
  } catch (error) {
    if (error instanceof GraphQLError) return refuse(error.message);
    throw error;
  }

  stage = "operation";
  const operation = getOperationAST(document, operationName);
  const root = operation && schema.getRootType(operation.operation);
  if (!operation || !root) return refuse("No single operation has that name.");

  stage = "variables";
  const { coerced, errors } = getVariableValues(schema, operation.variableDefinitions ?? [], variables);
  if (!coerced) return refuse(errors.map(({ message }) => message).join(" "));

  stage = "intended difference";
  const fragments = Object.fromEntries(
    document.definitions.filter((node) => node.kind === Kind.FRAGMENT_DEFINITION).map((node) => [node.name.value, node]),
  );
  const plan = { document, operation, fragments, variables: coerced, root };
  const intended = Object.entries(INTENDED_REFUSALS).find(([, applies]) => applies(plan));
  return intended ? refuse(intended[0]) : { runs: true, plan };
}

export function rootFields({ fragments, variables, root, operation }: Plan): Map<string, readonly FieldNode[]> {
  return collectFields(schema, fragments, variables, root, operation.selectionSet);
}
