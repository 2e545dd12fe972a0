#include <comoving/driver/command_line.h>

int
main(int argc, char **argv)
{
  return comoving::run_command_line(argc, argv);
}
