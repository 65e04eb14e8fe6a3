// Run from the repository's root, so that it reaches the page as well as these tests.
import js from '@eslint/js';
import globals from 'globals';

// Whatever is shown goes in as text.
const markup = ['innerHTML', 'outerHTML', 'insertAdjacentHTML', 'srcdoc', 'bindPopup', 'bindTooltip'];

export default [
  js.configs.recommended,
  { rules: { 'eqeqeq': 'error', 'no-shadow': 'error', 'no-var': 'error', 'prefer-const': 'error' } },
  {
    files: ['src/**/*.js'],
    languageOptions: { globals: { ...globals.browser, L: 'readonly' } },
    rules: { 'no-restricted-properties': ['error', ...markup.map((property) => ({ property }))] },
  },
  { files: ['tests/**/*.js'], languageOptions: { globals: { ...globals.node, ...globals.browser } } },
];
