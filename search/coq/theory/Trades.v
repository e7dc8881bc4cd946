(** ** A trade that improves the chances gives a lottery that dominates *)

(** The lottery that draws each item's owner by itself, with the chances q. *)
Fixpoint independent (q : owner -> nat -> R) m (a : allocation) :=
  match m with O => 1 | S j => independent q j a * q (owner_of a j) j end.

Lemma independent_earlier q a o m : (m <= length a)%nat -> independent q m (a ++ [o]) = independent q m a.
Proof. induction m; simpl; intros; [easy|]. now rewrite IHm, owner_of_earlier by lia. Qed.

Lemma independent_last q a o : independent q (S (length a)) (a ++ [o]) = independent q (length a) a * q o (length a).
Proof. simpl. now rewrite independent_earlier, owner_of_last. Qed.

Definition stochastic s m (q : owner -> nat -> R) :=
  forall j, (j < m)%nat -> (forall o, In o (owners s) -> 0 <= q o j) /\ sum (owners s) (fun o => q o j) = 1.

Lemma independent_lottery s q m : stochastic s m q -> lottery s m (independent q m).
Proof.
  induction m as [|m IH]; intros Q; [split; simpl; intros; lra|].
  destruct IH as [nonneg total]; [intros j ?; apply Q; lia|]. destruct (Q m) as [? last]; [lia|]. split.
  - intros ? (a & listed & (o & <- & ?)%in_map_iff)%in_flat_map.
    destruct (proj1 (in_allocations _ _ _) listed) as [<- _]. rewrite independent_last. apply Rmult_le_pos; auto.
  - rewrite sum_allocations, <- total. apply sum_ext. intros a [<- _]%in_allocations.
    erewrite sum_ext by (intros; apply independent_last). rewrite sum_scale, last. lra.
Qed.

Lemma independent_chance s q o j m :
  stochastic s m q -> In o (owners s) -> (j < m)%nat -> chance s m (independent q m) o j = q o j.
Proof.
  induction m as [|m IH]; intros Q listed early; [lia|].
  assert (before : stochastic s m q) by (intros ? ?; apply Q; lia).
  unfold chance in *. rewrite sum_allocations. destruct (Nat.eq_dec j m) as [->|].
  - rewrite <- (Rmult_1_r (q o m)), <- (proj2 (independent_lottery _ _ _ before)), <- sum_scale.
    apply sum_ext. intros a [<- _]%in_allocations.
    erewrite sum_ext by (intros; now rewrite owner_of_last, independent_last).
    rewrite (sum_pick s o (fun x => _ * q x _)) by easy. lra.
  - rewrite <- IH by (easy || lia). apply sum_ext. intros a [<- _]%in_allocations.
    erewrite sum_ext by (intros; now rewrite owner_of_earlier, independent_last by lia).
    destruct same; [|now apply sum_zero]. rewrite sum_scale, (proj2 (Q (length a) ltac:(lia))). lra.
Qed.

Lemma small_step {A} (l : list A) p d : (forall x, In x l -> 0 <= p x /\ (0 <= d x \/ 0 < p x)) ->
  exists e, 0 < e /\ forall x, In x l -> 0 <= p x + e * d x.
Proof.
  induction l as [|y l IH]; intros room; [exists 1; split; [lra | easy]|].
  destruct IH as (e & ? & rest); [intros; apply room; now right|].
  destruct (Rle_dec 0 (p y + e * d y)); [exists e; split; [|intros x [<-|]]; auto|].
  destruct (room y) as [? either]; [now left|]. assert (d y < 0) by nra.
  set (e' := p y / - d y). assert (e' * - d y = p y) by (unfold e'; field; lra).
  assert (0 < e' < e) by (destruct either; nra). exists e'. split; [easy|]. intros x [<- | inside]; [lra|].
  specialize (rest x inside). destruct (room x) as [? _]; [now right|]. destruct (Rle_dec 0 (d x)); nra.
Qed.

(** A trade changes some holdings' chances, in these proportions. *)
Definition holding := (owner * nat)%type.
Definition is_holding o j (h : holding) := same (fst h) o && (snd h =? j).
Definition shift (trade : list (holding * Q)) o j :=
  qsum trade (fun x => if is_holding o j (fst x) then snd x else 0%Q).

Definition improves s v (givers : list holding) trade :=
  forallb (fun j =>
    Qeq_bool (qsum (owners s) (fun o => shift trade o j)) 0 &&
    forallb (fun o => Qle_bool 0 (shift trade o j) || existsb (is_holding o j) givers) (owners s)) (items v) &&
  qdominates s (fun i => qsum (items v) (fun j => qentry v i j * shift trade (Some i) j)%Q) (fun _ => 0%Q).

Lemma improves_sound s v givers trade p : improves s v givers trade = true ->
  stochastic s (length v) p -> PEA s (reals v) p -> Exists (fun h => p (fst h) (snd h) <= 0) givers.
Proof.
  intros [balanced gains]%andb_prop P efficient. set (d o j := Q2R (shift trade o j)).
  destruct (Forall_Exists_dec _ (fun h => Rlt_dec 0 (p (fst h) (snd h))) givers) as [held | H];
    [exfalso | revert H; apply Exists_impl; intros; lra].
  destruct (small_step (list_prod (owners s) (items v)) (fun h => p (fst h) (snd h)) (fun h => d (fst h) (snd h)))
    as (e & ? & room).
  { intros [o j] [listed item]%in_prod_iff. split; [apply P; [now apply in_items | easy]|].
    test_at item. decode. test_at listed. rewrite Forall_forall in held.
    match goal with H : _ || _ = true |- _ => apply orb_prop in H as [|(h & ?%held & found)%existsb_exists] end.
    - decode. now left.
    - apply andb_prop in found as [<-%(passed (same_spec _ _)) <-%Nat.eqb_eq]. now right. }
  set (q o j := p o j + e * d o j). assert (Q : stochastic s (length v) q).
  { intros j early. pose proof (proj2 (in_items v j) early) as item. split.
    - intros o ?. now apply (room (o, j)), in_prod.
    - test_at item. apply andb_prop in balanced as [zero%(passed (equal_spec _ _)) _].
      rewrite (real_sum _ _ (fun o => d o j)), real_0 in zero by easy.
      unfold q. rewrite sum_plus, sum_scale, zero, (proj2 (P j early)). lra. }
  unfold PEA in efficient. rewrite length_reals in efficient. apply (efficient _ (independent_lottery _ _ _ Q)).
  assert (after : forall i, In i (everyone s) -> expected (reals v) (chance s (length v) (independent q (length v))) i i
    = expected (reals v) p i i + e * expected (reals v) d i i).
  { intros i ?%agent_is_owner. unfold expected. rewrite items_reals, <- sum_scale, <- sum_plus. apply sum_ext.
    intros j ?%in_items. rewrite independent_chance by easy. unfold q. lra. }
  destruct (dominates_sound _ _ _ (fun i => expected (reals v) d i i) (fun _ => 0) gains) as [all (k & ? & ?)].
  - intros i. unfold expected. rewrite items_reals. apply real_sum. intros. now autorewrite with real.
  - intros. apply real_0.
  - split; [intros i agent; specialize (all i agent) | exists k; split; [easy|]]; rewrite after by easy; [|nra].
    revert all. unfold no_worse, matches. destruct (items_are s); nra.
Qed.
