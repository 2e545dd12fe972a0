#pragma once

#include <comoving/geometry/surface.h>

#include <mpi.h>

#include <vector>

namespace comoving
{
  /**
   * This rank's share of the work on a Surface that all ranks hold. Vectors
   * have an entry for every node. All functions but owns() are collective.
   */
  class FaceShare
  {
  public:
    /** Each face must be among the @p faces of one rank. */
    template <int dim>
    FaceShare(const Surface<dim>       &surface,
              std::vector<unsigned int> faces,
              MPI_Comm                  communicator);

    /** All faces, with no other rank. */
    template <int dim>
    explicit FaceShare(const Surface<dim> &surface);

    /** Each node belongs to one of the ranks whose faces have it. */
    bool
    owns(const unsigned int node) const
    {
      return is_owned[node];
    }

    /** Adds up the ranks' @p values at the `nodes`, and a @p number. */
    void
    sum_on_seams(std::vector<double> &values, double &number) const;

    /** Gives every rank the owners' values, @p n for each node. */
    void
    spread(double *values, unsigned int n = 1) const;

    const MPI_Comm                  communicator;
    const std::vector<unsigned int> faces;

    /** Those of the faces. The first `n_owned` are owned. */
    std::vector<unsigned int> nodes;
    std::size_t               n_owned = 0;

  private:
    std::vector<bool> is_owned;

    /** The nodes that the faces of several ranks have, and the places of this
     * rank's among them. */
    std::vector<unsigned int> seams, own_seams;
  };
} // namespace comoving
