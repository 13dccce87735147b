// The key comes in the address's fragment, which no server or log sees. Without this, it is pasted.

function takeKey() {
  if (!location.hash) return;
  const field = document.getElementById("id_key");
  field.value = location.hash.slice(1);
  field.form.action = location.pathname + location.search; // or the fragment would follow every redirect
  field.closest(".field").hidden = true;
}
takeKey();
addEventListener("hashchange", takeKey);
