#include <comoving/mesh/nodal_space.h>
#include <comoving/solvers/coarse_matrix.h>
#include <comoving/solvers/laplace_operator.h>

#include <numeric>
#include <unordered_map>

namespace comoving
{
  namespace
  {
    /** For each local node, its positions in NodalSpace::nodes_of(0). */
    struct NodeToCells
    {
      template <int dim>
      explicit NodeToCells(const NodalSpace<dim> &space)
        : starts(space.n_local_nodes() + 1)
        , positions(std::size_t(space.n_cells()) * space.nodes_per_cell)
      {
        const unsigned int *nodes = space.nodes_of(0);
        for (std::size_t k = 0; k < positions.size(); ++k)
          ++starts[nodes[k]];
        std::partial_sum(starts.begin(), starts.end(), starts.begin());
        for (std::size_t k = 0; k < positions.size(); ++k)
          positions[--starts[nodes[k]]] = k;
      }

      std::vector<unsigned int> starts;
      std::vector<unsigned int> positions;
    };

    /** From the second phase's local nodes on the moving boundary to the global
     * indices of the first's. */
    template <int dim>
    std::unordered_map<unsigned int, types::global_dof_index>
    partners_of(const NodalSpace<dim> &space)
    {
      NodalVector indices = space.make_vector();
      std::iota(
        indices.begin(), indices.end(), space.partitioner->local_range().first);
      const std::vector<double> firsts = space.moving.gather(indices);

      std::unordered_map<unsigned int, types::global_dof_index> partners;
      for (const auto *nodes :
           {&space.facing.owned_nodes, &space.facing.ghost_nodes})
        for (const auto &node : *nodes)
          partners[node.local] = std::llround(firsts[node.on_boundary]);
      return partners;
    }

    template <int dim>
    class CoarseAssembler
    {
    public:
      CoarseAssembler(const EllipticOperator<dim> &fine,
                      const NodalSpace<dim>       &coarse,
                      const NormalFrames<dim>     &frames,
                      const RowConsumer           &add)
        : fine(fine)
        , coarse(coarse)
        , frames(frames)
        , add(add)
        , face_embedding(
            embedding_matrix(dim - 1, coarse.degree, fine.mesh.degree()))
      {
        if (fine.unknown.facing == Unknown::Facing::joined)
          partners = partners_of(coarse);
      }

      void
      add_cells()
      {
        const std::vector<double> matrices = fine.laplace.cell_matrices(coarse);
        const NodeToCells         adjacent(coarse);
        const std::size_t         n = coarse.nodes_per_cell;

        std::vector<unsigned int> neighbours;
        std::vector<double>       sums(coarse.n_local_nodes());
        std::vector<unsigned int> last_seen_from(coarse.n_local_nodes(),
                                                 numbers::invalid_unsigned_int);
        for (unsigned int node = 0; node < coarse.n_local_nodes(); ++node)
          {
            neighbours.clear();
            for (unsigned int k = adjacent.starts[node];
                 k < adjacent.starts[node + 1];
                 ++k)
              for (unsigned int j = 0; j < n; ++j)
                {
                  const unsigned int other =
                    coarse.nodes_of(adjacent.positions[k] / n)[j];
                  if (std::exchange(last_seen_from[other], node) != node)
                    {
                      neighbours.push_back(other);
                      sums[other] = 0;
                    }
                  sums[other] += matrices[adjacent.positions[k] * n + j];
                }

            add_node(node, neighbours, sums);
          }
      }

      void
      add_faces()
      {
        for (unsigned int f = 0; f < fine.n_robin_faces(); ++f)
          {
            const auto &face = coarse.moving.own_faces[f];
            compute_face_matrix(f);
            const unsigned int n = fine.n_components;
            const unsigned int size =
              coarse.moving.topology.nodes_per_face() * n;
            for (unsigned int i = 0; i < size; ++i)
              if (begin_row(coarse.moving.local_node(face, i / n), i % n))
                {
                  for (unsigned int j = 0; j < size; ++j)
                    add_entry(coarse.moving.local_node(face, j / n),
                              j % n,
                              face_matrix[i * size + j]);
                  add(row);
                }
          }
      }

      /** For a scalar, adds the terms on the faces to the @p matrices of their
       * cells. */
      void
      add_faces_to(std::vector<double> &matrices)
      {
        const std::size_t        n = coarse.nodes_per_cell;
        std::vector<std::size_t> places(
          coarse.moving.topology.nodes_per_face());
        for (unsigned int f = 0; f < fine.n_robin_faces(); ++f)
          {
            const auto         &face  = coarse.moving.own_faces[f];
            const unsigned int *nodes = coarse.nodes_of(face.cell);
            for (unsigned int i = 0; i < places.size(); ++i)
              places[i] =
                std::find(nodes, nodes + n, coarse.moving.local_node(face, i)) -
                nodes;
            compute_face_matrix(f);
            const double *entry = face_matrix.data();
            for (const std::size_t i : places)
              for (const std::size_t j : places)
                matrices[(face.cell * n + i) * n + j] += *entry++;
          }
      }

    private:
      void
      compute_face_matrix(const unsigned int own_face)
      {
        const Boundary<dim> &boundary = fine.boundary;
        const auto          &face     = coarse.moving.own_faces[own_face];
        face_matrix.assign(
          Utilities::fixed_power<2>(coarse.moving.topology.nodes_per_face() *
                                    fine.n_components),
          0);
        add_face_term(
          face,
          1,
          fine.face_matrix(own_face).data(),
          [&](const unsigned int k) {
            return boundary
              .normals()[boundary.surface().face(face.on_boundary)[k]];
          });
        for (unsigned int c = 0; c < fine.n_components && fine.stiffness != 0;
             ++c)
          add_face_term(
            face,
            fine.stiffness,
            boundary.face_stiffness(face.on_boundary).data(),
            [&](unsigned int) { return Point<dim>::unit_vector(c); });
      }

      types::global_dof_index
      global_index(const unsigned int node, const unsigned int component) const
      {
        const auto partner = partners.find(node);
        return partner != partners.end() && !frames.is_held(node, component) ?
                 partner->second :
                 coarse.partitioner->local_to_global(node) * fine.n_components +
                   component;
      }

      /** Returns whether the component is free. */
      bool
      begin_row(const unsigned int node, const unsigned int component)
      {
        row.index = global_index(node, component);
        row.columns.clear();
        row.values.clear();
        return !frames.is_held(node, component);
      }

      void
      add_entry(const unsigned int node,
                const unsigned int component,
                const double       value)
      {
        if (frames.is_held(node, component))
          return;
        row.columns.push_back(global_index(node, component));
        row.values.push_back(value);
      }

      /**
       * Adds to face_matrix the Galerkin product of a fine face's @p matrix,
       * which at each fine node acts on a vector's component in a @p direction.
       */
      template <typename Direction>
      void
      add_face_term(const typename BoundaryLink<dim>::Face &face,
                    const double                            factor,
                    const double                           *matrix,
                    const Direction                        &direction)
      {
        const unsigned int n_coarse = coarse.moving.topology.nodes_per_face();
        const unsigned int n_fine   = face_embedding.size() / n_coarse;
        const unsigned int size     = n_coarse * fine.n_components;

        std::vector<double> traces(size * n_fine);
        for (unsigned int j = 0; j < size; ++j)
          {
            const unsigned int    i = j / fine.n_components;
            const Tensor<2, dim> *frame =
              frames.at(coarse.moving.local_node(face, i));
            for (unsigned int k = 0; k < n_fine; ++k)
              traces[j * n_fine + k] =
                face_embedding[k * n_coarse + i] *
                (frame ? (*frame)[j % dim] * direction(k) : 1.);
          }

        std::vector<double> load(n_fine);
        for (unsigned int i = 0; i < size; ++i)
          {
            for (unsigned int k = 0; k < n_fine; ++k)
              load[k] = std::inner_product(matrix + k * n_fine,
                                           matrix + (k + 1) * n_fine,
                                           &traces[i * n_fine],
                                           0.);
            for (unsigned int j = 0; j < size; ++j)
              face_matrix[i * size + j] +=
                factor * std::inner_product(
                           load.begin(), load.end(), &traces[j * n_fine], 0.);
          }
      }

      /** Away from the frames the components do not couple, and no zeros are
       * stored. */
      void
      add_node(const unsigned int               node,
               const std::vector<unsigned int> &neighbours,
               const std::vector<double>       &sums)
      {
        const Tensor<2, dim> *own_frame = frames.at(node);
        for (unsigned int c = 0; c < fine.n_components; ++c)
          {
            const bool is_free = begin_row(node, c);
            if (node < coarse.n_owned_nodes() &&
                (!is_free || partners.count(node) > 0))
              {
                const types::global_dof_index own =
                  coarse.partitioner->local_to_global(node) *
                    fine.n_components +
                  c;
                add({own, {own}, {1.}});
              }
            if (!is_free)
              continue;
            for (const unsigned int other : neighbours)
              {
                const Tensor<2, dim> *other_frame = frames.at(other);
                if (other == node ||
                    (own_frame == nullptr && other_frame == nullptr))
                  {
                    add_entry(other, c, sums[other]);
                    continue;
                  }

                Tensor<1, dim> axis =
                  own_frame ? (*own_frame)[c] : Point<dim>::unit_vector(c);
                if (other_frame != nullptr)
                  axis = *other_frame * axis;
                for (int d = 0; d < dim; ++d)
                  add_entry(other, d, sums[other] * axis[d]);
              }
            add(row);
          }
      }

      const EllipticOperator<dim> &fine;
      const NodalSpace<dim>       &coarse;
      const NormalFrames<dim>     &frames;
      const RowConsumer           &add;
      std::vector<double>          face_embedding;

      std::unordered_map<unsigned int, types::global_dof_index> partners;

      std::vector<double> face_matrix;
      MatrixRow           row{};
    };
  } // namespace

  template <int dim>
  void
  assemble_coarse_matrix(const EllipticOperator<dim> &fine,
                         const NodalSpace<dim>       &coarse,
                         const NormalFrames<dim>     &frames,
                         const RowConsumer           &add)
  {
    AssertDimension(coarse.n_cells(), fine.mesh.space().n_cells());
    CoarseAssembler<dim> assembler(fine, coarse, frames, add);
    assembler.add_cells();
    assembler.add_faces();
  }

  template <int dim>
  std::vector<double>
  coarse_cell_matrices(const EllipticOperator<dim> &fine,
                       const NodalSpace<dim>       &coarse,
                       const NormalFrames<dim>     &frames)
  {
    AssertDimension(fine.n_components, 1);
    std::vector<double> matrices = fine.laplace.cell_matrices(coarse);
    const RowConsumer   no_rows;
    CoarseAssembler<dim>(fine, coarse, frames, no_rows).add_faces_to(matrices);
    return matrices;
  }

  template std::vector<double>
  coarse_cell_matrices(const EllipticOperator<2> &,
                       const NodalSpace<2> &,
                       const NormalFrames<2> &);
  template std::vector<double>
  coarse_cell_matrices(const EllipticOperator<3> &,
                       const NodalSpace<3> &,
                       const NormalFrames<3> &);
  template void
  assemble_coarse_matrix(const EllipticOperator<2> &,
                         const NodalSpace<2> &,
                         const NormalFrames<2> &,
                         const RowConsumer &);
  template void
  assemble_coarse_matrix(const EllipticOperator<3> &,
                         const NodalSpace<3> &,
                         const NormalFrames<3> &,
                         const RowConsumer &);
} // namespace comoving
