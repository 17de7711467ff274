// Headers that a fetch() from our pages must send with anything but a GET.
window.csrfHeaders = function () {
  const cookie = document.cookie.match(/(?:^|; )_csrf_token=([^;]*)/);
  return cookie ? { "X-CSRFToken": cookie[1] } : {};
};

// Dash ignores a refused callback, which would leave the page dead with no word of why.
(function (send) {
  async function explain(response) {
    const { error } = await response.clone().json().catch(() => ({}));
    if (!error) return;
    const shown = { action: "show", id: error, message: error, color: "red", autoClose: false };
    window.dash_clientside.set_props("notifications", { sendNotifications: [shown] });
  }

  window.fetch = async function (...request) {
    const response = await send(...request);
    if (response.status === 401) window.location.reload(); // through sign-in, and back
    else if (!response.ok) explain(response);
    return response;
  };
})(window.fetch.bind(window));

document.addEventListener("click", (event) => {
  if (event.target.closest?.(".sign-out")) document.getElementById("sign-out").submit();
});

// Showing a password must not count as an answer to the dialog that it is in.
document.body.addEventListener("click", (event) => {
  if (event.target.closest?.(".mantine-PasswordInput-visibilityToggle")) event.stopPropagation();
});
