// Small repairs to the theme.

// It lets a keyboard scroll wide code, but looks for it only when the window's size changes.
document.addEventListener("toggle", () => window.dispatchEvent(new Event("resize")), true);
