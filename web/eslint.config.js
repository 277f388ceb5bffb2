// ESLint sees nothing above its working directory, and the schema and the GraphiQL page lie outside
// this folder. So `npm run lint` starts it in the repository's root, and paths here count from there.

import js from "@eslint/js";
import graphql from "@graphql-eslint/eslint-plugin";
import reactHooks from "eslint-plugin-react-hooks";
import { defineConfig, globalIgnores } from "eslint/config";
import typescript from "typescript-eslint";
import { schemaRules } from "./eslint.schema.config.js";
import { textRules } from "./eslint.texts.config.js";

export default defineConfig(
  globalIgnores(["web/test-results", "web/dist", "web/app/src/generated", "web/client/dist"]),
  {
    files: ["**/*.{js,ts,tsx}"],
    extends: [js.configs.recommended, typescript.configs.strictTypeChecked],
    languageOptions: {
      parserOptions: {
        project: ["tsconfig.json", "tsconfig.*.json", "app/tsconfig.json", "client/tsconfig.json"],
        tsconfigRootDir: import.meta.dirname,
      },
    },
    rules: {
      // tsc checks names, and knows which globals each file has.
      "no-undef": "off",
      "@typescript-eslint/no-confusing-void-expression": ["error", { ignoreArrowShorthand: true }],
      "@typescript-eslint/restrict-template-expressions": ["error", { allowNumber: true }],
    },
  },
  {
    files: ["web/app/src/**/*.{ts,tsx}"],
    extends: [reactHooks.configs.flat.recommended],
    // Hands each operation in the source on as a .graphql file.
    processor: graphql.processor,
    rules: { "@typescript-eslint/explicit-module-boundary-types": "error" },
  },
  {
    files: ["**/*.graphql"],
    plugins: { "@graphql-eslint": graphql },
    languageOptions: {
      parser: graphql.parser,
      parserOptions: {
        graphQLConfig: {
          schema: "schema.graphql",
          documents: ["web/app/src/**/*.{ts,tsx}", "!web/app/src/generated/**"],
        },
      },
    },
  },
  {
    files: ["web/app/src/**/*.graphql"],
    rules: graphql.configs["flat/operations-recommended"].rules,
  },
  textRules,
  schemaRules,
);
