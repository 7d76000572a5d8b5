!> A box divided into cells: what each cell holds, their order, and their sums.
module dcuhre_partition
    use dcuhre_cell, only: estimate_t, leading_axis
    use dcuhre_heap, only: heap_push
    use dcuhre_kinds, only: dp, i8, max_dim
    use dcuhre_rules, only: make_rule, rule_t
    implicit none(type, external)
    private
    public :: start_partition, before, add_cell, add_tallies, reducible, reorder, sum_afresh

    !> What each cell holds, and the partition sums, per component. The last three are the error
    !> that halving cannot reduce, the error where f is not smooth, and the integral of |f|.
    integer, parameter, public :: integral = 1, error = 2, stuck = 3, rough = 4, magnitude = 5

    ! A cell is a column: priority, axis, centre, half-widths, then the tallies.
    integer, parameter, public :: priority_row = 1, axis_row = 2, header = 2
    real(dp), parameter :: too_narrow = -1

    type, public :: partition_t
        type(rule_t) :: rule
        integer :: ncomp
        !> Follow Algorithm 698 to the letter, with two tallies: the cells then fit its workspace.
        logical :: classic
        real(dp) :: box_centre(max_dim), box_half(max_dim)
        !> The driver's storage. The heap fills it from the front and taken cells from the back,
        !> so it needs one spare column for each cell that is taken.
        real(dp), pointer, contiguous :: cells(:, :) => null()
        integer(i8) :: ncells = 0, ntaken = 0
        real(dp), allocatable :: totals(:, :)
        !> A component's error counts in units of its scale, unless cells are ordered by size.
        real(dp), allocatable :: scales(:)
        logical :: by_size = .false.
        real(dp), allocatable :: peak_errors(:), lost(:), column(:), parent(:)
        type(estimate_t), allocatable :: estimates(:, :)
    end type partition_t

contains

    !> The limits may come in either order. `stat` is not zero if memory ran out.
    subroutine start_partition(p, lower, upper, ncomp, key, classic, guarded, stat)
        type(partition_t), intent(out) :: p
        real(dp), intent(in) :: lower(:), upper(:)
        integer, intent(in) :: ncomp, key
        logical, intent(in) :: classic, guarded
        integer, intent(out) :: stat
        integer :: n, ntallies, rows

        n = size(lower)
        ntallies = merge(error, magnitude, classic)
        rows = header + 2*n + ntallies*ncomp
        p%ncomp = ncomp
        p%classic = classic
        p%box_centre(:n) = lower/2 + upper/2
        p%box_half(:n) = abs(upper/2 - lower/2)
        call make_rule(n, key, guarded, p%rule, stat)
        if (stat == 0) allocate (p%totals(ncomp, ntallies), stat=stat)
        if (stat == 0) allocate (p%scales(ncomp), stat=stat)
        if (stat == 0) allocate (p%peak_errors(ncomp), stat=stat)
        if (stat == 0) allocate (p%lost(ncomp), stat=stat)
        if (stat == 0) allocate (p%column(rows), stat=stat)
        if (stat == 0) allocate (p%parent(rows), stat=stat)
        if (stat == 0) allocate (p%estimates(ncomp, 2), stat=stat)
        if (stat /= 0) return
        p%totals(:, :) = 0
        p%scales(:) = 1
        p%peak_errors(:) = 0
    end subroutine start_partition

    !> The row before the first component of a tally.
    pure integer function before(p, tally)
        type(partition_t), intent(in) :: p
        integer, intent(in) :: tally

        before = header + 2*p%rule%ndim + (tally - 1)*p%ncomp
    end function before

    subroutine add_cell(p, side, centre, half, scores)
        type(partition_t), intent(inout) :: p
        integer, intent(in) :: side
        real(dp), intent(in) :: centre(max_dim), half(max_dim), scores(max_dim)
        integer :: n, axis, c
        logical :: narrow

        n = p%rule%ndim
        axis = choose_axis(p, side, half, scores)
        ! Below a few spacings of the floating-point numbers, the nodes of a half would coincide.
        narrow = half(axis) < 8*spacing(centre(axis)) .or. half(axis) < tiny(half)/epsilon(half)
        p%column(axis_row) = axis
        p%column(header + 1:header + n) = centre(:n)
        p%column(header + n + 1:header + 2*n) = half(:n)
        do c = 1, p%ncomp
            call record(p, c, p%estimates(c, side), narrow)
        end do
        p%column(priority_row) = merge(too_narrow, priority(p, p%column), narrow)
        call add_tallies(size(p%totals), 1.0_dp, p%column(before(p, integral) + 1), p%totals)
        call heap_push(p%cells, p%ncells, p%column)
    end subroutine add_cell

    !> Algorithm 698 adds up the differences of all components. Otherwise the neediest one decides.
    pure integer function choose_axis(p, side, half, scores) result(axis)
        type(partition_t), intent(in) :: p
        integer, intent(in) :: side
        real(dp), intent(in) :: half(max_dim), scores(max_dim)
        real(dp) :: widths(max_dim), need, most
        integer :: n, c

        n = p%rule%ndim
        widths(:n) = half(:n)
        axis = 0
        if (p%classic) then
            axis = leading_axis(scores(:n))
        else
            widths(:n) = half(:n)/p%box_half(:n)
            most = 0
            do c = 1, p%ncomp
                need = (p%estimates(c, side)%error - p%estimates(c, side)%noise)/p%scales(c)
                if (need > most .and. .not. p%by_size) axis = p%estimates(c, side)%axis
                most = max(most, need)
            end do
        end if
        if (axis == 0) axis = max(1, leading_axis(widths(:n)))
    end function choose_axis

    !> Writes the tallies of component c into p%column.
    pure subroutine record(p, c, estimate, narrow)
        type(partition_t), intent(inout) :: p
        integer, intent(in) :: c
        type(estimate_t), value :: estimate
        logical, intent(in) :: narrow
        real(dp) :: bound
        logical :: noisy

        bound = estimate%error
        if (.not. p%classic .and. bound < estimate%rounding) bound = estimate%rounding
        p%column(before(p, integral) + c) = estimate%integral
        p%column(before(p, error) + c) = bound
        if (p%classic) return
        noisy = bound <= estimate%noise
        p%column(before(p, stuck) + c) = merge(bound, 0.0_dp, noisy .or. narrow)
        p%column(before(p, rough) + c) = merge(0.0_dp, bound, noisy .or. estimate%asymptotic)
        p%column(before(p, magnitude) + c) = estimate%magnitude
    end subroutine record

    pure subroutine add_tallies(count, sign, tallies, totals)
        integer, intent(in) :: count
        real(dp), intent(in) :: sign, tallies(count)
        real(dp), intent(inout) :: totals(count)

        totals = totals + sign*tallies
    end subroutine add_tallies

    pure real(dp) function priority(p, cell)
        type(partition_t), intent(in) :: p
        real(dp), intent(in) :: cell(:)
        integer :: n, c

        n = p%rule%ndim
        if (p%by_size) then
            priority = product(cell(header + n + 1:header + 2*n)/p%box_half(:n))
        else
            priority = 0
            do c = 1, p%ncomp
                priority = max(priority, reducible(p, cell, c)/p%scales(c))
            end do
        end if
    end function priority

    !> The error of component c that halving the cell might remove.
    pure real(dp) function reducible(p, cell, c)
        type(partition_t), intent(in) :: p
        real(dp), intent(in) :: cell(:)
        integer, intent(in) :: c

        reducible = cell(before(p, error) + c)
        if (.not. p%classic) reducible = reducible - cell(before(p, stuck) + c)
    end function reducible

    !> Rebuilds the heap after a change of `scales` or `by_size`.
    subroutine reorder(p)
        type(partition_t), intent(inout) :: p
        integer(i8) :: placed

        placed = 0
        do while (placed < p%ncells)
            p%column(:) = p%cells(:, placed + 1)
            if (p%column(priority_row) >= 0) p%column(priority_row) = priority(p, p%column)
            call heap_push(p%cells, placed, p%column)
        end do
    end subroutine reorder

    !> Replaces the running totals. The integrals are added with compensation (Knuth's two-sum).
    subroutine sum_afresh(p)
        type(partition_t), intent(inout) :: p
        real(dp) :: term, total, share
        integer(i8) :: k
        integer :: c

        p%totals(:, :) = 0
        p%lost(:) = 0
        do k = 1, p%ncells
            p%column(:) = p%cells(:, k)
            do c = 1, p%ncomp
                term = p%column(before(p, integral) + c)
                total = p%totals(c, integral) + term
                share = total - p%totals(c, integral)
                p%lost(c) = p%lost(c) + ((p%totals(c, integral) - (total - share)) + (term - share))
            end do
            call add_tallies(size(p%totals), 1.0_dp, p%column(before(p, integral) + 1), p%totals)
        end do
        p%totals(:, integral) = p%totals(:, integral) + p%lost
        p%peak_errors(:) = p%totals(:, error)
    end subroutine sum_afresh
end module dcuhre_partition
