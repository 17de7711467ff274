// Headers that a fetch() from our pages must send with anything but a GET.
window.csrfHeaders = function () {
  const cookie = document.cookie.match(/(?:^|; )_csrf_token=([^;]*)/);
  return cookie ? { "X-CSRFToken": cookie[1] } : {};
};

// Dash ignores a callback that fails, so a page whose session has ended would only go dead.
// Reloading leads through the sign-in page and back.
(function (send) {
  window.fetch = async function (...request) {
    const response = await send(...request);
    if (response.status === 401) window.location.reload();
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
