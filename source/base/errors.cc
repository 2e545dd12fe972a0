#include <comoving/base/errors.h>

namespace comoving
{
  std::string
  to_string(const Status status)
  {
    switch (status)
      {
        case Status::finished:
          return "finished";
        case Status::converged:
          return "converged";
        case Status::not_converged:
          return "not converged";
        case Status::collision:
          return "collision";
        case Status::vanished:
          return "vanished";
        case Status::singular:
          return "singular";
        case Status::mesh_failure:
          return "mesh failure";
        case Status::solver_failure:
          return "solver failure";
        case Status::invalid_data:
          return "invalid data";
        case Status::write_failure:
          return "write failure";
        case Status::interrupted:
          return "interrupted";
        case Status::inaccurate:
          return "inaccurate";
      }
    return "";
  }
} // namespace comoving
