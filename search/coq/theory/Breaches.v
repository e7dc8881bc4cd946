(** ** Showing that an allocation breaks an ex post axiom *)

(** Advice, none of which is trusted. [level] is the least item that EFk takes away, or the maximin share. [instead] is
    a split or a better allocation. It names the items by their bids, so that it serves for any order of arrival. *)
Record breach := Breach { who : nat; whom : nat; level : Q; instead : list (list Q * owner) }.

Fixpoint take (bids : list Q) (advice : list (list Q * owner)) : owner * list (list Q * owner) :=
  match advice with
  | [] => (None, [])
  | first :: rest =>
      if alike Qeq_bool bids (fst first) then (snd first, rest)
      else let (o, unused) := take bids rest in (o, first :: unused)
  end.

Fixpoint deal (v : qtable) advice : allocation :=
  match v with [] => [] | bids :: later => let (o, unused) := take bids advice in o :: deal later unused end.

Definition missed s b (has due : Q) :=
  match b, items_are s with
  | Exactly f, goods => Qle_bool 0 f && less has (f * due)
  | Exactly f, chores => less (f * due) has
  | Beyond f, goods => Qle_bool 0 f && less 0 due && Qle_bool has (f * due)
  | Beyond f, chores => Qle_bool 0 due && less 0 has && Qle_bool (f * due) has
  end.

(** It is enough to miss on a lower bound for the side that is too large. *)
Lemma missed_by_more s b alpha has due has' due' : admits s b alpha -> missed s b has due = true ->
  match items_are s with
  | goods => has' = Q2R has /\ Q2R due <= due'
  | chores => Q2R has <= has' /\ due' = Q2R due
  end -> ~ matches s alpha has' due'.
Proof.
  unfold admits, missed, matches. destruct b, (items_are s); intros ? ? [? ?] ?; decode; subst; try nra.
  destruct (Rlt_dec 0 (Q2R due)); [nra|]. replace (Q2R due) with 0 in * by lra. lra.
Qed.

Lemma missed_sound s b alpha has due :
  admits s b alpha -> missed s b has due = true -> ~ matches s alpha (Q2R has) (Q2R due).
Proof. intros A H. apply (missed_by_more _ _ _ _ _ _ _ A H). destruct (items_are s); lra. Qed.

(** Cap each item at t. Then an item that leaves takes at most t with it. *)
Definition least_left v i l (count : nat) (t : Q) :=
  (qsum l (fun j => if Qle_bool (qentry v i j) t then qentry v i j else t) - whole count * t)%Q.

Lemma least_left_sound v i a k count t gone : 0 <= Q2R t -> (length gone <= count)%nat ->
  Q2R (least_left v i (bundle a k) count t) <= value (reals v) i (without gone (bundle a k)).
Proof.
  intros ? few. assert (distinct : NoDup (bundle a k)) by apply NoDup_filter, seq_NoDup.
  revert distinct. generalize (bundle a k). intros l distinct. set (leaves j := existsb (Nat.eqb j) gone).
  assert (leaving : INR (length (filter leaves l)) <= INR count).
  { apply le_INR. rewrite <- few. apply NoDup_incl_length; [now apply NoDup_filter|].
    now intros j [_ (? & ? & ->%Nat.eqb_eq)%existsb_exists]%filter_In. }
  unfold least_left. autorewrite with real. set (capped j := if Qle_bool _ t then _ else t).
  enough (Q2R (qsum l capped) <= value (reals v) i (without gone l) + INR (length (filter leaves l)) * Q2R t) by nra.
  clear distinct leaving. unfold value, without. induction l as [|j l IH]; cbn [qsum filter].
  - rewrite real_0. simpl. lra.
  - assert (Q2R (capped j) <= Q2R t /\ Q2R (capped j) <= entry (reals v) i j).
    { unfold capped. rewrite <- real_entry. destruct (at_most_spec (qentry v i j) t); lra. }
    rewrite real_reduced, Q2R_plus. fold (leaves j). destruct (leaves j); cbn [negb sum length]; rewrite ?S_INR; lra.
Qed.

Definition rivals s i k := is_agent s i && is_agent s k && negb (i =? k).

Definition breaks s x b (v : qtable) (a : allocation) (w : breach) : bool :=
  let (i, k, t, advice) := w in
  let worth a k := qvalue v i (bundle a k) in
  let own := worth a i in
  match x with
  | Efp => rivals s i k && missed s b own (worth a k)
  | Sefp =>
      rivals s i k && missed s (Exactly 1) (qsum (bundle a i) (fun j => qlikes v k j * qentry v i j)%Q) (worth a k)
  | Befp => rivals s i k && less 1 match items_are s with goods => worth a k - own | chores => own - worth a k end
  | Pep =>
      let better := deal v advice in
      is_allocation s (length v) better &&
      qdominates s (fun i => qvalue v i (bundle better i)) (fun i => qvalue v i (bundle a i))
  | Ef count => rivals s i k && Qle_bool 0 t &&
      match items_are s with
      | goods => missed s b own (least_left v i (bundle a k) count t)
      | chores => missed s b (least_left v i (bundle a i) count t) (worth a k)
      end
  | Efx =>
      let theirs := worth a k in
      rivals s i k &&
      match items_are s with
      | goods => existsb (fun j => less 0 (qentry v i j) && missed s b own (theirs - qentry v i j)) (bundle a k)
      | chores => existsb (fun j => less 0 (qentry v i j) && missed s b (own - qentry v i j) theirs) (bundle a i)
      end
  | Prop1 =>
      let share := qshare s v i in
      is_agent s i && missed s b own share && forallb (fun j =>
        match items_are s, same (owner_of a j) (Some i) with
        | goods, false => missed s b (own + qentry v i j) share
        | chores, true => missed s b (own - qentry v i j) share
        | _, _ => true
        end) (items v)
  | Mms =>
      let split := deal v advice in
      is_agent s i && is_allocation s (length v) split && missed s b own t &&
      forallb (fun k => qno_worse s (worth split k) t) (everyone s)
  end.

Ltac by_the_miss A := match goal with H : missed _ _ _ _ = true |- _ =>
  apply (missed_sound _ _ _ _ _ A H); autorewrite with real; rewrite ?real_share by assumption end.

Lemma breaks_sound s x b alpha v a w :
  admits s b alpha -> breaks s x b v a w = true -> ~ condition s x alpha (reals v) a.
Proof.
  intros A H holds. destruct w as [i k t advice]. unfold breaks, rivals in H.
  destruct x; simpl in holds; decode; try specialize (holds i k ltac:(easy) ltac:(easy) ltac:(easy)); cbv beta in holds.
  - now by_the_miss A.
  - by_the_miss (admits_1 s). erewrite real_sum; [exact holds|]. intros. now autorewrite with real.
  - destruct (items_are s); autorewrite with real in *; lra.
  - apply (holds (deal v advice)); [now rewrite length_reals|].
    eapply dominates_sound; [eassumption | |]; intros; apply real_value.
  - destruct holds as (gone & few & holds).
    destruct (items_are s) eqn:kind; revert holds; (eapply missed_by_more; [exact A | eassumption |]);
      rewrite kind, real_value; auto using least_left_sound.
  - destruct (items_are s);
      match goal with H : existsb _ _ = true |- _ => apply existsb_exists in H as (j & ? & ?) end;
      decode; by_the_miss A; auto.
  - destruct (holds i ltac:(easy)) as [plain | (j & item & one)]; rewrite items_reals in *; [now by_the_miss A|].
    test_at item. destruct (items_are s), (same_spec (owner_of a j) (Some i)), one; try easy; now by_the_miss A.
  - by_the_miss A. apply (holds i (deal v advice)); rewrite ?length_reals; auto.
    intros each agent. test_at agent. rewrite <- real_value. now apply no_worse_sound.
Qed.

(** The axiom is named by its place in the list. *)
Definition ruled_out s (axioms : list axiom) place v a w :=
  match nth_error axioms place with
  | Some (Post x, b) => is_within s (domain s) v && breaks s x b v a w
  | _ => false
  end.

Lemma ruled_out_sound s M axioms place v a w :
  Forall (has s M) axioms -> ruled_out s axioms place v a w = true -> ~ returns s M (reals v) a.
Proof.
  unfold ruled_out. rewrite Forall_forall. intros all.
  destruct nth_error as [[[] b]|] eqn:found; try discriminate. intros [?%is_within_sound broken]%andb_prop ?.
  destruct (all _ (nth_error_In _ _ found)) as (alpha & A & holds).
  now apply (breaks_sound _ _ _ _ _ _ _ A broken), holds.
Qed.
