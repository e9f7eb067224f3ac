"use strict";
/* Users' text enters the page only here, through textContent. */
function add(parent, tag, className = "", text = "") {
  const element = document.createElement(tag);
  if (className) element.className = className;
  element.textContent = text;
  parent?.append(element);
  return element;
}

function addButton(parent, className, text, act) {
  const button = Object.assign(add(parent, "button", className, text), { type: "button" });
  button.addEventListener("click", act);
  return button;
}
