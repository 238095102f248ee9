// Brings each replay or live view in the page to life.

for (const root of document.querySelectorAll(".littoral[data-replay]")) replay(root);
for (const root of document.querySelectorAll(".littoral[data-token]")) new Live(root);
