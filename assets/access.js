// Headers that a fetch() from our pages must send with anything but a GET.
window.csrfHeaders = function () {
  const cookie = document.cookie.match(/(?:^|; )_csrf_token=([^;]*)/);
  return cookie ? { "X-CSRFToken": cookie[1] } : {};
};
