!> Globally adaptive bisection, after Berntsen, Espelid and Genz, ACM TOMS 17 (1991) 437.
!>
!> A partition never calls the integrand. Its driver takes the worst cells out, asks for the points
!> of their halves as one batch, and tells it the values. The first batch is the whole box.
module dcuhre_partition
    use dcuhre_cell, only: estimate_cell, estimate_t, leading_axis, place_points
    use dcuhre_heap, only: heap_pop, heap_push
    use dcuhre_kinds, only: dp, i8, max_dim
    use dcuhre_rules, only: make_rule, rule_t
    implicit none(type, external)
    private
    public :: start_partition, take_worst, take_batch, put_back, batch_size, ask, tell
    public :: sum_afresh, reorder, before

    !> What each cell holds, and the partition sums, per component. The last three are the error
    !> that halving cannot reduce, the error where f is not smooth, and the integral of |f|.
    integer, parameter, public :: integral = 1, error = 2, stuck = 3, rough = 4, magnitude = 5

    ! A cell is a column: priority, axis, centre, half-widths, then the tallies.
    integer, parameter, public :: priority_row = 1, axis_row = 2, header = 2
    real(dp), parameter :: too_narrow = -1

    !> Running totals keep the rounding of the largest error they held, so they are summed afresh
    !> once the error has fallen by this factor.
    real(dp), parameter :: stale_fall = 2.0_dp**(-16)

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

    !> Takes out the worst cell, unless it is too narrow to halve or its priority is below `least`.
    !> The cell is left in p%parent.
    subroutine take_worst(p, least, taken)
        type(partition_t), intent(inout) :: p
        real(dp), intent(in) :: least
        logical, intent(out) :: taken

        taken = p%ncells > 0
        if (taken) taken = p%cells(priority_row, 1) >= max(least, 0.0_dp)
        if (.not. taken) return
        call heap_pop(p%cells, p%ncells, p%parent)
        p%ntaken = p%ntaken + 1
        p%cells(:, slot(p, p%ntaken)) = p%parent
    end subroutine take_worst

    !> Takes out up to `limit` cells that must be split anyway: the worst ones, until their errors
    !> add up to each component's `excess` over its tolerance. `excess` is used up.
    subroutine take_batch(p, limit, excess)
        type(partition_t), intent(inout) :: p
        integer(i8), intent(in) :: limit
        real(dp), intent(inout) :: excess(p%ncomp)
        ! Lesser cells wait, or a tolerance that is out of reach would spread the budget evenly.
        real(dp), parameter :: least_share = 1.0_dp/64
        real(dp) :: least
        integer :: c
        logical :: taken

        least = least_share*p%cells(priority_row, 1)
        do while (p%ntaken < limit)
            call take_worst(p, least, taken)
            if (.not. taken) exit
            do c = 1, p%ncomp
                excess(c) = excess(c) - reducible(p, p%parent, c)
            end do
            if (all(excess <= 0)) exit
        end do
    end subroutine take_batch

    pure integer(i8) function slot(p, taken)
        type(partition_t), intent(in) :: p
        integer(i8), intent(in) :: taken

        slot = size(p%cells, 2, kind=i8) + 1 - taken
    end function slot

    !> Returns the taken cells unsplit.
    subroutine put_back(p)
        type(partition_t), intent(inout) :: p

        do while (p%ntaken > 0)
            p%column(:) = p%cells(:, slot(p, p%ntaken))
            call heap_push(p%cells, p%ncells, p%column)
            p%ntaken = p%ntaken - 1
        end do
    end subroutine put_back

    pure integer(i8) function batch_size(p)
        type(partition_t), intent(in) :: p

        batch_size = p%rule%npoints*merge(1_i8, 2*p%ntaken, p%ncells + p%ntaken == 0)
    end function batch_size

    !> Gives the batch: for each taken cell its upper half, then its lower half.
    subroutine ask(p, npoints, x)
        type(partition_t), intent(in) :: p
        integer(i8), intent(in) :: npoints
        real(dp), intent(inout) :: x(npoints, p%rule%ndim)
        real(dp) :: centre(max_dim), half(max_dim)
        integer(i8) :: k
        integer :: side

        if (p%ntaken == 0) call place_points(p%rule, p%box_centre, p%box_half, npoints, x)
        do k = 1, p%ntaken
            do side = 1, 2
                call halve(p%rule%ndim, p%cells(:, slot(p, k)), side, centre, half)
                call place_points(p%rule, centre, half, npoints, x(first_point(p, k, side), 1))
            end do
        end do
    end subroutine ask

    pure integer(i8) function first_point(p, taken, side)
        type(partition_t), intent(in) :: p
        integer(i8), intent(in) :: taken
        integer, intent(in) :: side

        first_point = (2*(taken - 1) + side - 1)*p%rule%npoints + 1
    end function first_point

    pure subroutine halve(n, cell, side, centre, half)
        integer, intent(in) :: n, side
        real(dp), intent(in) :: cell(:)
        real(dp), intent(out) :: centre(max_dim), half(max_dim)
        integer :: axis

        axis = int(cell(axis_row))
        centre(:n) = cell(header + 1:header + n)
        half(:n) = cell(header + n + 1:header + 2*n)
        half(axis) = half(axis)/2
        centre(axis) = centre(axis) + merge(half(axis), -half(axis), side == 1)
    end subroutine halve

    !> Takes the values of the batch, and replaces each taken cell by its halves.
    subroutine tell(p, npoints, values)
        type(partition_t), intent(inout) :: p
        integer(i8), intent(in) :: npoints
        real(dp), intent(in) :: values(npoints, p%ncomp)
        real(dp) :: centre(max_dim, 2), half(max_dim, 2), scores(max_dim, 2)
        integer :: side

        if (p%ntaken == 0) then
            centre(:, 1) = p%box_centre
            half(:, 1) = p%box_half
            call estimate_all(1, 1_i8)
            if (.not. p%classic) p%scales(:) = max(p%estimates(:, 1)%magnitude, tiny(1.0_dp))
            call add_cell(p, 1, centre(:, 1), half(:, 1), scores(:, 1))
        end if
        do while (p%ntaken > 0)
            p%parent(:) = p%cells(:, slot(p, p%ntaken))
            do side = 1, 2
                call halve(p%rule%ndim, p%parent, side, centre(:, side), half(:, side))
                call estimate_all(side, first_point(p, p%ntaken, side))
            end do
            p%ntaken = p%ntaken - 1
            call compare_with_parent(p)
            call add_tallies(size(p%totals), -1.0_dp, p%parent(before(p, integral) + 1), p%totals)
            do side = 1, 2
                call add_cell(p, side, centre(:, side), half(:, side), scores(:, side))
            end do
        end do
        p%peak_errors(:) = max(p%peak_errors, p%totals(:, error))
        if (any(p%totals(:, error) < stale_fall*p%peak_errors)) call sum_afresh(p)
    contains
        subroutine estimate_all(which, first)
            integer, intent(in) :: which
            integer(i8), intent(in) :: first
            real(dp) :: differences(max_dim)
            integer :: c

            scores(:, which) = 0
            do c = 1, p%ncomp
                call estimate_cell(p%rule, centre(:, which), half(:, which), values(first, c), &
                                   p%estimates(c, which), differences)
                scores(:, which) = scores(:, which) + differences
            end do
        end subroutine estimate_all
    end subroutine tell

    !> The two-level correction: the halves share the amount by which they differ from their parent.
    pure subroutine compare_with_parent(p)
        type(partition_t), intent(inout) :: p
        real(dp), parameter :: by_error = 0.5_dp, evenly = 0.25_dp
        real(dp) :: change, claimed, growth
        integer :: c

        do c = 1, p%ncomp
            associate (halves => p%estimates(c, :))
                change = abs(p%parent(before(p, integral) + c) - sum(halves%integral))
                claimed = sum(halves%error)
                growth = 1
                if (claimed > change/huge(change)) growth = 1 + by_error*change/claimed
                halves%error = halves%error*growth + evenly*change
            end associate
        end do
    end subroutine compare_with_parent

    pure subroutine add_tallies(count, sign, tallies, totals)
        integer, intent(in) :: count
        real(dp), intent(in) :: sign, tallies(count)
        real(dp), intent(inout) :: totals(count)

        totals = totals + sign*tallies
    end subroutine add_tallies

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
            do c = 1, p%ncomp
                term = p%cells(before(p, integral) + c, k)
                total = p%totals(c, integral) + term
                share = total - p%totals(c, integral)
                p%lost(c) = p%lost(c) + ((p%totals(c, integral) - (total - share)) + (term - share))
            end do
            call add_tallies(size(p%totals), 1.0_dp, p%cells(before(p, integral) + 1:, k), p%totals)
        end do
        p%totals(:, integral) = p%totals(:, integral) + p%lost
        p%peak_errors(:) = p%totals(:, error)
    end subroutine sum_afresh
end module dcuhre_partition
