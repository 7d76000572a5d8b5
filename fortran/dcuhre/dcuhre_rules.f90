!> Turns a key and a dimension into a rule that is ready to apply.
module dcuhre_rules
    use dcuhre_formulas, only: degree_7_table, degree_9_table
    use dcuhre_kinds, only: dp, max_dim, max_orbits, table_t
    use dcuhre_tables, only: degree_11_table, degree_13_table, kronrod_table
    implicit none(type, external)
    private
    public :: count_points, make_rule

    !> Guards sit this far out along each axis: close to the face, but clear of whatever jumps or
    !> blows up exactly on it.
    real(dp), parameter :: guard_position = 1 - 2.0_dp**(-20)

    type, public :: rule_t
        type(table_t) :: table
        integer :: ndim
        integer :: npoints
        !> Orbit j has the points first(j) to first(j + 1) - 1. Any guards follow the last orbit.
        integer :: first(max_orbits + 1)
        real(dp) :: sizes(max_orbits)
        !> Orbits 2 to this one lie on the axes, each in the order +x, -x, +y, -y and so on.
        integer :: last_axis_orbit
        real(dp), allocatable :: nodes(:, :)
        !> Null rule k + 1 plus mix(j, k) times null rule k has no weight on orbit j, and
        !> mix_scale(j, k) brings its 1-norm to 2^n.
        real(dp) :: mix(max_orbits, 3), mix_scale(max_orbits, 3)
        !> Two more points per axis watch the strip between the outermost nodes and each face.
        logical :: guarded
        real(dp) :: strip_share
        !> Lagrange weights that predict a guard from the axis nodes on its side, and opposite.
        real(dp) :: near_weights(max_orbits), far_weights(max_orbits)
    end type rule_t

contains

    !> The points of a cell, guards apart.
    pure integer function count_points(n, key)
        integer, intent(in) :: n, key

        select case (degree(n, key))
        case (31)
            count_points = 21
        case (13)
            count_points = 65
        case (11)
            count_points = 127
        case (9)
            count_points = 1 + 8*n + 6*n*(n - 1) + 4*n*(n - 1)*(n - 2)/3 + ishft(1, n)
        case default
            count_points = 1 + 6*n + 2*n*(n - 1) + ishft(1, n)
        end select
    end function count_points

    pure integer function degree(n, key)
        integer, intent(in) :: n, key

        if (n == 1) then
            degree = 31
        else if (key == 4) then
            degree = 7
        else if (key == 3 .or. n > 3) then
            degree = 9
        else
            degree = merge(13, 11, n == 2)
        end if
    end function degree

    !> `stat` is not zero if memory ran out.
    pure subroutine make_rule(n, key, guarded, rule, stat)
        integer, intent(in) :: n, key
        logical, intent(in) :: guarded
        type(rule_t), intent(out) :: rule
        integer, intent(out) :: stat

        rule%ndim = n
        rule%guarded = guarded
        rule%npoints = count_points(n, key) + merge(2*n, 0, guarded)
        allocate (rule%nodes(rule%npoints, n), stat=stat)
        if (stat /= 0) return

        select case (degree(n, key))
        case (31)
            call kronrod_table(rule%table)
        case (13)
            call degree_13_table(rule%table)
        case (11)
            call degree_11_table(rule%table)
        case (9)
            call degree_9_table(n, rule%table)
        case default
            call degree_7_table(n, rule%table)
        end select
        call lay_out_nodes(rule)
        if (degree(n, key) <= 9) call complete_centre_weights(rule)
        call mix_null_rules(rule)
        if (guarded) call prepare_guards(rule)
    end subroutine make_rule

    pure subroutine lay_out_nodes(rule)
        type(rule_t), intent(inout) :: rule
        real(dp) :: generator(max_dim)
        integer :: j, next

        next = 1
        rule%sizes = 0
        do j = 1, rule%table%norbits
            rule%first(j) = next
            generator = rule%table%generators(:, j)
            if (generator(2) <= 0) rule%last_axis_orbit = j
            call add_orbit(generator(:rule%ndim), rule%nodes, next)
            rule%sizes(j) = next - rule%first(j)
        end do
        rule%first(rule%table%norbits + 1) = next
        if (rule%guarded) then
            generator = 0
            generator(1) = guard_position
            call add_orbit(generator(:rule%ndim), rule%nodes, next)
        end if
    end subroutine lay_out_nodes

    !> Appends the orbit of y, whose entries must not increase, from row `next` on.
    pure subroutine add_orbit(y, nodes, next)
        real(dp), intent(inout) :: y(:), nodes(:, :)
        integer, intent(inout) :: next
        integer :: signs, bit, i
        logical :: more

        more = .true.
        do while (more)
            do signs = 0, ishft(1, count(y > 0)) - 1
                bit = 0
                do i = 1, size(y)
                    nodes(next, i) = merge(-y(i), y(i), y(i) > 0 .and. btest(signs, bit))
                    if (y(i) > 0) bit = bit + 1
                end do
                next = next + 1
            end do
            call rearrange(y, more)
        end do
    end subroutine add_orbit

    !> Steps to the next arrangement in lexicographic order, read from the last entry.
    pure subroutine rearrange(y, found)
        real(dp), intent(inout) :: y(:)
        logical, intent(out) :: found
        integer :: pivot, i

        do pivot = 2, size(y)
            if (y(pivot) < y(pivot - 1)) exit
        end do
        found = pivot <= size(y)
        if (.not. found) return
        i = 1
        do while (y(i) <= y(pivot))
            i = i + 1
        end do
        call swap(y(i), y(pivot))
        do i = 1, (pivot - 1)/2
            call swap(y(i), y(pivot - i))
        end do
    end subroutine rearrange

    pure subroutine swap(x, y)
        real(dp), intent(inout) :: x, y
        real(dp) :: kept

        kept = x
        x = y
        y = kept
    end subroutine swap

    pure subroutine complete_centre_weights(rule)
        type(rule_t), intent(inout) :: rule
        integer :: k

        rule%table%weights(1) = ishft(1, rule%ndim) - sum(rule%sizes*rule%table%weights)
        do k = 1, 4
            rule%table%null_weights(1, k) = -sum(rule%sizes*rule%table%null_weights(:, k))
        end do
    end subroutine complete_centre_weights

    pure subroutine mix_null_rules(rule)
        type(rule_t), intent(inout) :: rule
        real(dp), parameter :: endless_mix = 100 ! Algorithm 698's stand-in for infinity
        real(dp) :: mix(max_orbits), norms(max_orbits)
        integer :: j, k, last

        last = rule%table%norbits
        associate (nu => rule%table%null_weights)
            do k = 1, 3
                do j = 1, max_orbits
                    mix(j) = endless_mix
                    if (abs(nu(j, k)) > 0) mix(j) = -nu(j, k + 1)/nu(j, k)
                end do
                norms = 0
                do j = 1, last
                    norms = norms + rule%sizes(j)*abs(nu(j, k + 1) + mix*nu(j, k))
                end do
                rule%mix(:, k) = mix
                rule%mix_scale(:, k) = ishft(1, rule%ndim)/norms
                rule%mix_scale(last + 1:, k) = 0
            end do
        end associate
    end subroutine mix_null_rules

    pure subroutine prepare_guards(rule)
        type(rule_t), intent(inout) :: rule
        real(dp), parameter :: g = guard_position
        real(dp) :: numerator, denominator, even
        integer :: i, j

        associate (t => rule%table%generators(1, :), last => rule%last_axis_orbit)
            rule%strip_share = (1 - maxval(t(2:last)))/2
            numerator = g*product(g**2 - t(2:last)**2)
            do j = 2, last
                denominator = 2*t(j)**2
                do i = 2, last
                    if (i /= j) denominator = denominator*(t(j)**2 - t(i)**2)
                end do
                even = numerator/(denominator*(g**2 - t(j)**2))
                rule%near_weights(j) = even*(g + t(j))
                rule%far_weights(j) = even*(g - t(j))
            end do
        end associate
    end subroutine prepare_guards
end module dcuhre_rules
