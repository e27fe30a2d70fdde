// `make lint` installs ESLint under build/eslint.
import { createRequire } from "node:module";

const require = createRequire(new URL("build/eslint/", import.meta.url));

export default [
  require("@eslint/js").configs.recommended,
  { languageOptions: { globals: require("globals").browser }, rules: { eqeqeq: "error", "prefer-const": "error" } },
];
