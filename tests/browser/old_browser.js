// Makes Chromium lack what Safari 16, Chrome 108 or Firefox 108 lacks, of what a page like ours might use.
// The facts are from MDN's browser-compat-data.
{
  const copying = "with toSorted toReversed toSpliced";
  const lacking = [
    [Map, "groupBy"],
    [Map.prototype, "getOrInsert getOrInsertComputed"],
    [Object, "groupBy"],
    [Array, "fromAsync"],
    [Array.prototype, copying],
    [Object.getPrototypeOf(Uint8Array.prototype), copying],
    [Set.prototype, "union intersection difference symmetricDifference isSubsetOf isSupersetOf isDisjointFrom"],
    [Iterator.prototype, "map filter take drop flatMap reduce toArray forEach some every find"],
    [String.prototype, "isWellFormed toWellFormed"],
    [Promise, "withResolvers try"],
    [RegExp, "escape"],
    [Math, "sumPrecise"],
    [Error, "isError captureStackTrace"],
    [Intl, "Segmenter"],
    [URL, "canParse parse"],
    [URLSearchParams.prototype, "size"],
    [AbortSignal, "any"],
    [Blob.prototype, "bytes"],
    [Element.prototype, "checkVisibility setHTMLUnsafe getHTML moveBefore"],
    [HTMLElement.prototype, "attachInternals popover showPopover hidePopover"],
    [Document.prototype, "adoptedStyleSheets startViewTransition"],
    [ShadowRoot.prototype, "adoptedStyleSheets"],
    [window, "Iterator requestIdleCallback cancelIdleCallback OffscreenCanvas CompressionStream DecompressionStream"],
    [window, "scheduler navigation ElementInternals EditContext"],
  ];
  for (const [owner, names] of lacking) for (const name of names.split(" ")) delete owner[name];
}
