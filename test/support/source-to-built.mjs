const [SOURCE, BUILT] = ['src', 'dist'].map((folder) => new URL(`../../${folder}/`, import.meta.url).href);

export function resolve(specifier, context, next) {
  const url = specifier.endsWith('.ts') ? new URL(specifier, context.parentURL).href : '';
  return next(url.startsWith(SOURCE) ? BUILT + url.slice(SOURCE.length).replace(/ts$/, 'js') : specifier, context);
}
