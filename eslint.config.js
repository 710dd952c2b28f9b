import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";

const SCRIPTS = "mpviz/dashboard/static";
// An underscore field, or one of an axis's conversions such as l2p.
const PLOTLY_PRIVATE = "/^(_.+|[cdlpr]2[cdlpr])$/";

export default defineConfig([
  js.configs.recommended,
  {
    files: ["tests/browser/*.js"],
    languageOptions: { globals: globals.browser },
  },
  {
    files: [`${SCRIPTS}/**/*.js`],
    // The newest syntax that Safari 16 reads.
    languageOptions: { ecmaVersion: 2022, globals: globals.browser },
  },
  {
    // These run even in a browser that is too old, to tell the visitor so.
    files: [`${SCRIPTS}/starting.js`, `${SCRIPTS}/older_browsers.js`],
    languageOptions: { ecmaVersion: 5, sourceType: "script" },
  },
  {
    files: [`${SCRIPTS}/**/*.js`],
    ignores: [`${SCRIPTS}/plotly_private.js`],
    rules: {
      "no-restricted-syntax": [
        "error",
        {
          selector: `Identifier[name=${PLOTLY_PRIVATE}], Literal[value=${PLOTLY_PRIVATE}]`,
          message: "Only plotly_private.js may touch plotly.js's private fields.",
        },
      ],
    },
  },
]);
