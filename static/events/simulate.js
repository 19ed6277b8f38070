// The fields of a simulation depend on its line.

const choice = document.getElementById("line-choice");
choice.addEventListener("change", () => choice.requestSubmit());
