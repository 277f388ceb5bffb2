// Keeps words that a person sees or hears out of the app's code, so that each of them gets translated.

const WORDS = "/[A-Za-z]{2}/";
const ATTRIBUTES = "/^(alt|aria-(description|label|placeholder|roledescription|valuetext)|hint|label|lead|placeholder|submit|title)$/";

/** Where an expression's value is shown. */
const SHOWN = [
  ":matches(JSXElement, JSXFragment) > JSXExpressionContainer",
  `JSXAttribute[name.name=${ATTRIBUTES}]`,
  `JSXAttribute[name.name=${ATTRIBUTES}] > JSXExpressionContainer`,
  "CallExpression[callee.name=/^(alert|confirm|prompt)$/]",
  "CallExpression[callee.name=/^(offer|report)$/] > ObjectExpression > Property[key.name='text']",
];
const CHOICE = ":matches(ConditionalExpression, LogicalExpression)";
const WAYS = ["", `${CHOICE} > `, `${CHOICE} > ${CHOICE} > `];
const LITERALS = [`Literal[value=${WORDS}]`, `TemplateLiteral > TemplateElement[value.raw=${WORDS}]`];

const selectors = [
  `JSXText[value=${WORDS}]`,
  ...SHOWN.flatMap((place) => WAYS.flatMap((way) => LITERALS.map((literal) => `${place} > ${way}${literal}`))),
];

/** @type {import("eslint").Linter.Config} */
export const textRules = {
  files: ["web/app/src/**/*.{ts,tsx}"],
  rules: {
    "no-restricted-syntax": [
      "error",
      ...selectors.map((selector) => ({ selector, message: "Move this text to the folder's locales/, and use t()." })),
    ],
  },
};
