#include <comoving/base/parallel.h>
#include <comoving/mesh/face_share.h>

#include <deal.II/base/mpi.h>

#include <boost/iterator/counting_iterator.hpp>

namespace comoving
{
  template <int dim>
  FaceShare::FaceShare(const Surface<dim>       &surface,
                       std::vector<unsigned int> own_faces,
                       const MPI_Comm            communicator)
    : communicator(communicator)
    , faces(std::move(own_faces))
    , is_owned(surface.nodes.size())
  {
    std::vector<bool> is_here(surface.nodes.size());
    for (const unsigned int f : faces)
      for (const unsigned int i : surface.face(f))
        is_here[i] = true;
    const std::vector<RankRange> ranks = ranks_with(communicator, is_here);

    const int rank = Utilities::MPI::this_mpi_process(communicator);
    for (unsigned int i = 0; i < ranks.size(); ++i)
      {
        is_owned[i] = ranks[i].first == rank;
        if (is_owned[i])
          nodes.push_back(i);
        if (ranks[i].first < ranks[i].last)
          seams.push_back(i);
      }
    n_owned = nodes.size();
    for (unsigned int k = 0; k < seams.size(); ++k)
      if (is_here[seams[k]])
        {
          own_seams.push_back(k);
          if (!is_owned[seams[k]])
            nodes.push_back(seams[k]);
        }
  }

  template <int dim>
  FaceShare::FaceShare(const Surface<dim> &surface)
    : communicator(MPI_COMM_SELF)
    , faces(boost::make_counting_iterator(0U),
            boost::make_counting_iterator(surface.n_faces()))
    , nodes(boost::make_counting_iterator<unsigned int>(0),
            boost::make_counting_iterator<unsigned int>(surface.nodes.size()))
    , n_owned(nodes.size())
    , is_owned(nodes.size(), true)
  {}

  void
  FaceShare::sum_on_seams(std::vector<double> &values, double &number) const
  {
    AssertDimension(values.size(), is_owned.size());
    std::vector<double> sums(seams.size() + 1);
    sums.back() = number;
    for (const unsigned int k : own_seams)
      sums[k] = values[seams[k]];
    sum_in_place(communicator, sums.data(), sums.size());
    for (const unsigned int k : own_seams)
      values[seams[k]] = sums[k];
    number = sums.back();
  }

  void
  FaceShare::spread(double *values, const unsigned int n) const
  {
    std::vector<double> owned;
    owned.reserve(n * n_owned);
    for (std::size_t k = 0; k < n_owned; ++k)
      for (unsigned int c = 0; c < n; ++c)
        owned.push_back(values[n * nodes[k] + c]);
    std::fill_n(values, n * is_owned.size(), 0.);
    for (std::size_t k = 0; k < n_owned; ++k)
      for (unsigned int c = 0; c < n; ++c)
        values[n * nodes[k] + c] = owned[n * k + c];
    sum_in_place(communicator, values, n * is_owned.size());
  }

  template FaceShare::FaceShare(const Surface<2> &,
                                std::vector<unsigned int>,
                                MPI_Comm);
  template FaceShare::FaceShare(const Surface<3> &,
                                std::vector<unsigned int>,
                                MPI_Comm);
  template FaceShare::FaceShare(const Surface<2> &);
  template FaceShare::FaceShare(const Surface<3> &);
} // namespace comoving
