#include <comoving/base/format.h>
#include <comoving/output/boundary_table.h>
#include <comoving/output/interface.h>

namespace comoving
{
  template <int dim>
  std::string
  boundary_csv(const Surface<dim> &surface)
  {
    std::vector<bool> is_written(surface.nodes.size());
    std::string       text  = dim == 2 ? "curve,x,y\n" : "curve,x,y,z\n";
    unsigned int      curve = 0;
    for (const std::vector<unsigned int> &component : surface.components())
      {
        for (const unsigned int face : component)
          for (const unsigned int node : surface.face(face))
            if (!is_written[node])
              {
                is_written[node] = true;
                text += std::to_string(curve);
                for (int d = 0; d < dim; ++d)
                  text += "," + all_digits(surface.nodes[node][d]);
                text += '\n';
              }
        ++curve;
      }
    return text;
  }

  template std::string
  boundary_csv(const Surface<2> &);
  template std::string
  boundary_csv(const Surface<3> &);
} // namespace comoving

namespace comoving::outputs
{
  /** `boundary.csv`: the nodes of the last moving boundary. */
  template <int dim>
  class BoundaryTable : public Interface<dim>
  {
  public:
    static void
    declare_parameters(ParameterHandler & /*prm*/)
    {}

    BoundaryTable(const Section & /*root*/, OutputDirectory &directory)
      : directory(directory)
    {}

    bool
    only_writes_files() const override
    {
      return true;
    }

    bool
    may_write(const std::string &name,
              const Outlook & /*outlook*/) const override
    {
      return name == "boundary.csv";
    }

    void
    finish(const State<dim> &state, const Summary & /*summary*/) override
    {
      directory.write("boundary.csv",
                      boundary_csv(state.mesh.moving_boundary().surface()));
    }

  private:
    OutputDirectory &directory;
  };

  COMOVING_REGISTER_OUTPUT(BoundaryTable,
                           "boundary table",
                           "The nodes of the last moving boundary.");
} // namespace comoving::outputs
