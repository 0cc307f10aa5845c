// Looks a name up with musl's resolver, and prints its addresses.

#include <netdb.h>
#include <stdio.h>

int main(int argc, char** argv) {
  const struct addrinfo hints = {.ai_socktype = SOCK_STREAM};
  struct addrinfo* list = NULL;
  if (argc != 2 || getaddrinfo(argv[1], NULL, &hints, &list) != 0) {
    return 1;
  }
  for (const struct addrinfo* each = list; each != NULL; each = each->ai_next) {
    char text[64];
    getnameinfo(each->ai_addr, each->ai_addrlen, text, sizeof text, NULL, 0, NI_NUMERICHOST);
    puts(text);
  }
  return 0;
}
