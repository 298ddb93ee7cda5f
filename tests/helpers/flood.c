/* flood PORT RATE COUNT < PACKETS: sends COUNT datagrams to a port on loopback, RATE a second, and
 * prints the seconds that it took. It goes round PACKETS, each a native 32-bit size and its bytes.
 */
#include <arpa/inet.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <time.h>
#include <unistd.h>

enum { MOST_PACKETS = 4096, MOST_BYTES = 1 << 20, BATCH = 64 };

static struct mmsghdr packets[MOST_PACKETS];

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec * 1e-9;
}

static int read_packets(void)
{
    static char bytes[MOST_BYTES];
    static struct iovec parts[MOST_PACKETS];
    size_t used = 0;
    uint32_t size = 0;
    int count = 0;
    while (count < MOST_PACKETS && fread(&size, sizeof size, 1, stdin) == 1 &&
           used + size <= MOST_BYTES && fread(bytes + used, 1, size, stdin) == size) {
        parts[count] = (struct iovec){bytes + used, size};
        packets[count].msg_hdr = (struct msghdr){.msg_iov = &parts[count], .msg_iovlen = 1};
        used += size;
        count++;
    }
    return count;
}

int main(int argc, char **argv)
{
    const int count = argc == 4 ? read_packets() : 0;
    if (count == 0) {
        fputs("usage: flood PORT RATE COUNT < PACKETS\n", stderr);
        return 2;
    }
    const struct sockaddr_in to = {.sin_family = AF_INET,
                                   .sin_port = htons((uint16_t)strtol(argv[1], NULL, 10)),
                                   .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    const double rate = strtod(argv[2], NULL);
    const long total = strtol(argv[3], NULL, 10);
    const int fd = socket(AF_INET, SOCK_DGRAM, 0);
    if (fd < 0 || connect(fd, (const struct sockaddr *)&to, sizeof to) != 0) {
        perror("flood");
        return 1;
    }
    const double start = now();
    for (long sent = 0; sent < total;) {
        const int first = (int)(sent % count);
        const int done =
            sendmmsg(fd, packets + first, count - first < BATCH ? count - first : BATCH, 0);
        if (done < 0) {
            perror("flood");
            return 1;
        }
        sent += done;
        if (now() - start < (double)sent / rate) {
            usleep(500);
        }
    }
    printf("%f\n", now() - start);
    return 0;
}
