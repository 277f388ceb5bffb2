// ESLint sees nothing above its working directory, and the schema and the GraphiQL page lie outside
// this folder. So `npm run lint` starts it in the repository's root, and paths here count from there.

import js from "@eslint/js";
import graphql from "@graphql-eslint/eslint-plugin";
import reactHooks from "eslint-plugin-react-hooks";
import { defineConfig, globalIgnores } from "eslint/config";
import typescript from "typescript-eslint";
import { schemaRules } from "./eslint.schema.config.js";

export default defineConfig(
  globalIgnores(["web/test-results", "web/dist", "web/src/generated", "web/client/dist"]),
  {
    files: ["**/*.{js,ts,tsx}"],
    extends: [js.configs.recommended, typescript.configs.strictTypeChecked],
    languageOptions: {
      parserOptions: {
        project: ["tsconfig.json", "tsconfig.page.json", "tsconfig.app.json", "client/tsconfig.json"],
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
    files: ["web/src/**/*.{ts,tsx}"],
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
          documents: ["web/src/**/*.{ts,tsx}", "!web/src/generated/**"],
        },
      },
    },
  },
  {
    files: ["web/src/**/*.graphql"],
    rules: graphql.configs["flat/operations-recommended"].rules,
  },
  schemaRules,
);
