#pragma once

#include <comoving/base/config.h>

#include <functional>
#include <ostream>
#include <string>
#include <vector>

namespace comoving
{
  /**
   * Curved lines, quadrilaterals or hexahedra in VTK's XML format.
   *
   * Here cells share their points, which are doubles. DataOut repeats each node
   * for each of its cells, and deal.II 9.4 writes floats. On 170,000 nodes of
   * degree 1 it takes 0.91 s and 67 MB against 0.15 s and 11 MB in 2D, and
   * 1.05 s and 108 MB against 0.22 s and 14 MB in 3D. At the default degrees it
   * is three to four times slower.
   */
  class VtuFile
  {
  public:
    /** Takes a Gauss-Lobatto node and a component to a value. */
    using NodalValues = std::function<double(unsigned int, unsigned int)>;

    /** @p cells has the nodes of each cell, in lexicographic order. */
    VtuFile(unsigned int              cell_dim,
            unsigned int              degree,
            std::vector<unsigned int> cells,
            unsigned int              space_dim,
            const NodalValues        &positions);

    /** A field of two components is written with three. */
    void
    add_field(const std::string &name,
              unsigned int       n_components,
              const NodalValues &values);

    void
    write(std::ostream &stream) const;

    /** The `.pvtu` file that joins files with these fields. */
    void
    write_index(std::ostream                   &stream,
                const std::vector<std::string> &pieces) const;

    /** A field that is written as it is, one value for each point. */
    void
    add_point_values(const std::string &name, std::vector<float> values);

  private:
    struct Field
    {
      std::string        name;
      unsigned int       n_components;
      std::vector<float> values;
    };

    /** The values at VTK's points, which are equally spaced; vectors have three
     * components. */
    template <typename Number>
    std::vector<Number>
    resample(unsigned int n_components, const NodalValues &at_nodes) const;

    unsigned int              cell_dim;
    unsigned int              degree;
    std::vector<unsigned int> cells;
    std::size_t               n_points;
    std::vector<double>       points;
    std::vector<Field>        fields;
  };
} // namespace comoving
